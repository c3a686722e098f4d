/// The surfaces of one or two ventricles, and the axis and size that they imply.
#pragma once

#include "myofem/core/units.hpp"
#include "myofem/fem/domain.hpp"
#include "myofem/mesh/mesh.hpp"
#include "myofem/mesh/selection.hpp"

#include <array>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace myofem {

/// The surface labels of one ventricle: base, endocardium and epicardium.
struct VentricleLabels {
  std::string base = "BASE";
  std::string endo = "ENDO";
  std::string epi = "EPI";

  /// Throws unless the mesh has all three, and they are different surfaces.
  void check(const Mesh<3>& mesh) const;
};

/// The surface labels of two ventricles: base, left and right endocardium, and epicardium.
struct BiventricleLabels {
  std::string base = "BASE";
  std::string endo_lv = "ENDO_LV";
  std::string endo_rv = "ENDO_RV";  ///< with the right side of the septum
  std::string epi = "EPI";

  [[nodiscard]] VentricleLabels left() const { return {base, endo_lv, epi}; }

  /// Throws unless the mesh has all four, and they are different surfaces.
  void check(const Mesh<3>& mesh) const;
};

namespace detail {

/// The mean of `f(at)`, a point, over a domain.
template <int Dim, class Function>
[[nodiscard]] Point mean_over(const Domain<Dim>& domain, const Function& f) {
  Point sum;
  for (int i = 0; i < 3; ++i) {
    sum[i] = integrate(
        domain, [&](const IntegrationPoint& at) { return f(at)[i]; }, 2);
  }
  return sum / integrate(
                   domain, [](const IntegrationPoint& /*at*/) { return 1.0; }, 0);
}

template <int Dim>
[[nodiscard]] Point centroid(const Domain<Dim>& domain);

/// The edges in which the endocardium meets the base, on this MPI rank.
[[nodiscard]] std::vector<std::array<Index, 2>> opening_edges(const Mesh<3>& mesh,
                                                              const VentricleLabels& labels);

/// The centroid of that line.
[[nodiscard]] Point opening_centre(const Mesh<3>& mesh, const VentricleLabels& labels);

}  // namespace detail

/// The long axis of a ventricle, from the centroid of the base to the apex. The apex is the vertex
/// of the epicardium farthest from that centroid.
struct LongAxis {
  Point base;
  Point apex;

  explicit LongAxis(const Mesh<3>& mesh, const VentricleLabels& labels = {});

  /// The long axis of the left of two ventricles: from the centre of its opening to the point of
  /// the epicardium that lies farthest in the direction of its cavity. It is a template so that
  /// labels in bare braces mean one ventricle.
  template <std::same_as<BiventricleLabels> Labels>
  LongAxis(const Mesh<3>& mesh, const Labels& labels)
      : base(detail::opening_centre(mesh, labels.left())), apex(base) {
    const Point down = detail::centroid(over_surface(mesh, labels.endo_lv)) - base;
    apex = best_vertex(mesh, labels.epi, [&](const Point& x) { return x.dot(down); });
  }

  [[nodiscard]] double length() const { return (apex - base).norm(); }
  /// The unit vector from the base towards the apex.
  [[nodiscard]] Point direction() const;
  /// The coordinate of x along the axis: 0 at the base and 1 at the apex.
  [[nodiscard]] double position(const Point& x) const;
};

/// Guesses the length unit of a mesh file: the one, if any, in which it has the size of a human
/// heart. `unit` is the one in which the mesh was read.
template <int Dim>
[[nodiscard]] std::optional<std::string_view> likely_heart_unit(const Mesh<Dim>& mesh,
                                                                double unit = mm);

/// Throws unless the mesh could be a human heart in millimetres, and names the unit that would fit.
void require_human_size(const Mesh<3>& mesh);

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/anatomy/detail/impl/ventricle.ipp"
#endif
