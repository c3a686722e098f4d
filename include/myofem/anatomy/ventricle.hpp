/// The surfaces of a left ventricle, and the axis and size that they imply.
#pragma once

#include "myofem/core/units.hpp"
#include "myofem/fem/domain.hpp"
#include "myofem/mesh/mesh.hpp"

#include <algorithm>
#include <string>
#include <string_view>

namespace myofem {

struct VentricleLabels {
  std::string base = "BASE";
  std::string endo = "ENDO";
  std::string epi = "EPI";

  /// Throws unless the mesh has all three, and they are different surfaces.
  void check(const Mesh<3>& mesh) const {
    const auto distinct = [&](const std::string& a, const std::string& b) {
      const auto in_b = [&](Facet f) { return std::ranges::binary_search(mesh.surface(b), f); };
      if (!mesh.communicator().any(!mesh.surface(a).empty())) {
        throw InputError(fmt::format("Surface \"{}\" has no facets.", a));
      }
      if (mesh.communicator().any(std::ranges::any_of(mesh.surface(a), in_b))) {
        throw InputError(fmt::format(
            "Base, endocardium and epicardium must be different surfaces, but \"{}\" and \"{}\" "
            "share facets.",
            a, b));
      }
    };
    distinct(base, endo);
    distinct(endo, epi);
    distinct(epi, base);
  }
};

namespace detail {

/// The mean of `f(at)`, a point, over a domain.
template <class Function>
[[nodiscard]] Point mean_over(const Domain<3>& domain, const Function& f) {
  Point sum;
  for (int i = 0; i < 3; ++i) {
    sum[i] = integrate(
        domain, [&](const IntegrationPoint& at) { return f(at)[i]; }, 2);
  }
  return sum / integrate(
                   domain, [](const IntegrationPoint& /*at*/) { return 1.0; }, 0);
}

[[nodiscard]] inline Point centroid(const Domain<3>& domain) {
  return mean_over(domain, [](const IntegrationPoint& at) { return at.x; });
}

}  // namespace detail

/// The line from the centroid of the base to the apex, the point of the epicardium farthest from
/// it.
struct LongAxis {
  Point base;
  Point apex;

  explicit LongAxis(const Mesh<3>& mesh, const VentricleLabels& labels = {})
      : base(detail::centroid(over_surface(mesh, labels.base))), apex(base) {
    for (const Facet facet : mesh.surface(labels.epi)) {
      for (const Point& x : mesh.simplex(facet).corners) {
        if ((x - base).norm() > length()) apex = x;
      }
    }
  }

  [[nodiscard]] double length() const { return (apex - base).norm(); }
  /// Towards the apex.
  [[nodiscard]] Point direction() const { return (apex - base).normalized(); }
  /// 0 at the base and 1 at the apex.
  [[nodiscard]] double position(const Point& x) const {
    return (x - base).dot(apex - base) / square(length());
  }
};

/// Throws unless the mesh could be a human heart in millimetres, and names the unit that would fit.
inline void require_human_size(const Mesh<3>& mesh) {
  // From a newborn's ventricle to a dilated heart. Within a factor of ten, one unit fits at most.
  constexpr double smallest = 30.0 * mm;
  constexpr double largest = 299.0 * mm;
  const Point centre = detail::centroid(over_cells(mesh));
  double size = 0.0;
  for (const Point& x : mesh.vertices()) size = std::max(size, 2.0 * (x - centre).norm());
  size = mesh.communicator().max(size);

  const auto fits = [&](double unit) { return size * unit >= smallest && size * unit <= largest; };
  if (fits(mm)) return;
  std::string remedy = "No usual unit fits either. Declare the unit to use the mesh as it is.";
  for (const auto& unit : detail::length_units) {
    if (fits(unit.length))
      remedy = fmt::format("It would fit in {0}: declare the unit {0}.", unit.name);
  }
  throw InputError(fmt::format(
      "The mesh is {:.4g} across, which cannot be a human heart in mm ({:g} to {:g}). {}", size,
      smallest, largest, remedy));
}

}  // namespace myofem
