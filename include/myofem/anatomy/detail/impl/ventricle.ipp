/// The definitions of anatomy/ventricle.hpp.
#pragma once

#include "myofem/anatomy/ventricle.hpp"

#include <algorithm>
#include <vector>

namespace myofem {

MYOFEM_INLINE void VentricleLabels::check(const Mesh<3>& mesh) const {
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

MYOFEM_INLINE void BiventricleLabels::check(const Mesh<3>& mesh) const {
  left().check(mesh);
  VentricleLabels{base, endo_rv, epi}.check(mesh);
  VentricleLabels{base, endo_lv, endo_rv}.check(mesh);
}

namespace detail {

template <int Dim>
Point centroid(const Domain<Dim>& domain) {
  return mean_over(domain, [](const IntegrationPoint& at) { return at.x; });
}

MYOFEM_INLINE std::vector<std::array<Index, 2>> opening_edges(const Mesh<3>& mesh,
                                                              const VentricleLabels& labels) {
  const std::vector<Index> on_base = Selection(labels.base).vertices(mesh);
  std::vector<std::array<Index, 2>> edges;
  for (const Facet facet : mesh.surface(labels.endo)) {
    for (int side = 0; side < 3; ++side) {
      const auto ends = on_facet<2>(mesh.facet_vertices(facet), side);
      if (all_among(ends, on_base)) edges.push_back(ends);
    }
  }
  return edges;
}

MYOFEM_INLINE Point opening_centre(const Mesh<3>& mesh, const VentricleLabels& labels) {
  Point moment = Point::Zero();
  double length = 0.0;
  for (const auto& ends : opening_edges(mesh, labels)) {
    const Simplex<1> edge = simplex_of<1>(mesh.vertices(), ends);
    moment += edge.measure() * edge.centre();
    length += edge.measure();
  }
  mesh.communicator().sum({moment.data(), 3});
  length = mesh.communicator().sum(length);
  if (length == 0.0) {
    throw InputError(
        fmt::format(R"(Surface "{}" does not meet the base "{}".)", labels.endo, labels.base));
  }
  return moment / length;
}

}  // namespace detail

MYOFEM_INLINE LongAxis::LongAxis(const Mesh<3>& mesh, const VentricleLabels& labels)
    : base(detail::centroid(over_surface(mesh, labels.base))),
      apex(best_vertex(mesh, labels.epi, [&](const Point& x) { return (x - base).norm(); })) {}

MYOFEM_INLINE Point LongAxis::direction() const { return (apex - base).normalized(); }

MYOFEM_INLINE double LongAxis::position(const Point& x) const {
  return (x - base).dot(apex - base) / square(length());
}

namespace detail {

// From a newborn's ventricle to a dilated heart. Within a factor of ten, one unit fits at most.
inline constexpr double smallest_heart = 30.0 * mm;

inline constexpr double largest_heart = 299.0 * mm;

/// Twice the farthest distance from the centroid, which no rotation changes.
template <int Dim>
[[nodiscard]] double breadth(const Mesh<Dim>& mesh) {
  const Point centre = centroid(over_cells(mesh));
  double size = 0.0;
  for (const Point& x : mesh.vertices()) size = std::max(size, 2.0 * (x - centre).norm());
  return mesh.communicator().max(size);
}

}  // namespace detail

template <int Dim>
std::optional<std::string_view> likely_heart_unit(const Mesh<Dim>& mesh, double unit) {
  const double size = detail::breadth(mesh) / unit;
  for (const auto& [name, length] : detail::length_units) {
    if (size * length >= detail::smallest_heart && size * length <= detail::largest_heart)
      return name;
  }
  return std::nullopt;
}

MYOFEM_INLINE void require_human_size(const Mesh<3>& mesh) {
  const std::optional<std::string_view> unit = likely_heart_unit(mesh);
  if (unit == "mm") return;
  throw InputError(fmt::format(
      "The mesh is {:.4g} across, which cannot be a human heart in mm ({:g} to {:g}). {}",
      detail::breadth(mesh), detail::smallest_heart, detail::largest_heart,
      unit ? fmt::format("It would fit in {0}: declare the unit {0}.", *unit)
           : "No usual unit fits either. Declare the unit to use the mesh as it is."));
}

namespace detail {

MYOFEM_INSTANTIATE_FUNCTION(centroid, 1, 2, 3);

}  // namespace detail

MYOFEM_INSTANTIATE_FUNCTION(likely_heart_unit, 1, 2, 3);

}  // namespace myofem
