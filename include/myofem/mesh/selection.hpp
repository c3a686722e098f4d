/// Choosing a part of a mesh by label or by position.
#pragma once

#include "myofem/mesh/mesh.hpp"
#include "myofem/mesh/topology.hpp"

#include <algorithm>
#include <concepts>
#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace myofem {

namespace detail {

template <class Corners>
[[nodiscard]] bool all_among(const Corners& corners, const std::vector<Index>& ascending) {
  return std::ranges::all_of(corners,
                             [&](Index v) { return std::ranges::binary_search(ascending, v); });
}

}  // namespace detail

struct Sphere {
  Point centre;
  double radius;
};

/// The vertices of a label, in a box or sphere, or where a predicate holds. `a & b` keeps those in
/// both. A default one is the whole mesh.
class Selection {
 public:
  Selection() = default;
  Selection(std::string label) : labels_{std::move(label)} {}
  Selection(const char* label) : labels_{label} {}

  /// The box is closed, and forgives rounding of the coordinates.
  Selection(const Box& box)
      : Selection([box, slack = 1e-9 * box.diagonal().norm()](const Point& x) {
          return box.exteriorDistance(x) <= slack;
        }) {}

  Selection(const Sphere& sphere)
      : Selection([sphere](const Point& x) {
          return (x - sphere.centre).norm() <= sphere.radius * (1.0 + 1e-9);
        }) {}

  template <std::predicate<const Point&> Predicate>
  Selection(Predicate predicate) : predicates_{std::move(predicate)} {}

  friend Selection operator&(Selection a, const Selection& b) {
    a.labels_.insert(a.labels_.end(), b.labels_.begin(), b.labels_.end());
    a.predicates_.insert(a.predicates_.end(), b.predicates_.begin(), b.predicates_.end());
    return a;
  }

  /// In ascending order. To select nothing is an error that gives the bounds of the mesh.
  template <int Dim>
  [[nodiscard]] std::vector<Index> vertices(const Mesh<Dim>& mesh) const {
    std::vector<int> matches(mesh.vertices().size());
    for (const std::string& name : labels_) {
      std::vector<Index> labelled;
      const auto mark = [&](const auto& corners) {
        labelled.insert(labelled.end(), corners.begin(), corners.end());
      };

      if (!detail::find_label(mesh.surfaces(), name) && detail::find_label(mesh.regions(), name)) {
        for (const Index c : mesh.region(name)) mark(mesh.cells()[c]);
      } else {
        for (const Facet f : mesh.surface(name)) mark(mesh.facet_vertices(f));
      }
      for (const Index v : mesh.sharing().listed_anywhere(labelled)) ++matches[v];
    }
    std::vector<Index> chosen;
    for (Index v = 0; v < mesh.vertex_count(); ++v) {
      const auto holds = [&](const auto& predicate) { return predicate(mesh.vertices()[v]); };
      if (matches[v] == detail::count(labels_) && std::ranges::all_of(predicates_, holds)) {
        chosen.push_back(v);
      }
    }
    if (!mesh.communicator().any(!chosen.empty())) {
      const Box box = mesh.bounds();
      throw InputError(fmt::format(
          "The selection holds no vertex of the mesh, which spans ({:g}, {:g}, {:g}) to "
          "({:g}, {:g}, {:g}) mm.",
          box.min()[0], box.min()[1], box.min()[2], box.max()[0], box.max()[1], box.max()[2]));
    }
    return chosen;
  }

  /// Those whose vertices are all selected: of the first surface that is named, or else of the
  /// boundary. To select none is an error.
  template <int Dim>
  [[nodiscard]] std::vector<Facet> facets(const Mesh<Dim>& mesh) const {
    const std::vector<Index> chosen = vertices(mesh);
    const auto surface = std::ranges::find_if(labels_, [&](const std::string& name) {
      return detail::find_label(mesh.surfaces(), name) != nullptr;
    });
    std::vector<Facet> result =
        surface == labels_.end() ? find_facets(mesh).boundary : mesh.surface(*surface);
    std::erase_if(result,
                  [&](Facet f) { return !detail::all_among(mesh.facet_vertices(f), chosen); });
    if (!mesh.communicator().any(!result.empty()))
      throw InputError("The selection holds no whole boundary facet.");
    return result;
  }

  /// \private Of the first region that is named, the cells whose vertices are all selected. Empty
  /// unless the selection names regions, and no surface.
  template <int Dim>
  [[nodiscard]] std::optional<std::vector<Index>> region_cells(const Mesh<Dim>& mesh) const {
    const auto names_surface = [&](const std::string& name) {
      return detail::find_label(mesh.surfaces(), name) != nullptr;
    };
    if (labels_.empty() || std::ranges::any_of(labels_, names_surface)) return {};
    const std::vector<Index> chosen = vertices(mesh);
    std::vector<Index> result = mesh.region(labels_[0]);
    std::erase_if(result, [&](Index c) { return !detail::all_among(mesh.cells()[c], chosen); });
    if (!mesh.communicator().any(!result.empty()))
      throw InputError("The selection holds no whole cell.");
    return result;
  }

 private:
  std::vector<std::string> labels_;
  std::vector<std::function<bool(const Point&)>> predicates_;
};

/// Of the points of all processes, the one with the highest `score(x)`. Among equals it is the
/// lowest in z, then y, then x, so that no numbering matters.
template <std::invocable<const Point&> Score>
[[nodiscard]] Point best_point(const Communicator& world, const std::vector<Point>& points,
                               const Score& score) {
  const auto order = [&](const Point& x) {
    return std::tuple(-static_cast<double>(score(x)), x.z(), x.y(), x.x());
  };
  std::vector<Point> best;
  if (!points.empty()) best.push_back(std::ranges::min(points, {}, order));
  best = world.gather(std::move(best));
  if (best.empty()) throw InputError("best_point: there are no points.");
  return std::ranges::min(best, {}, order);
}

/// The same, of the selected vertices.
template <int Dim, std::invocable<const Point&> Score>
[[nodiscard]] Point best_vertex(const Mesh<Dim>& mesh, const Selection& where, const Score& score) {
  std::vector<Point> points;
  for (const Index v : where.vertices(mesh)) points.push_back(mesh.vertices()[v]);
  return best_point(mesh.communicator(), points, score);
}

/// The mesh with one more surface: the selected `facets`.
template <int Dim>
[[nodiscard]] Mesh<Dim> with_surface(const Mesh<Dim>& mesh, const std::string& name,
                                     const Selection& where) {
  MeshData<Dim> data = mesh.data();
  data.surfaces.push_back({.name = name});
  auto& members = data.surfaces.back().members;
  for (const Facet f : where.facets(mesh)) members.push_back(mesh.facet_vertices(f));
  return Mesh<Dim>(std::move(data));
}

/// The mesh with one more region: the cells whose vertices are all selected.
template <int Dim>
[[nodiscard]] Mesh<Dim> with_region(const Mesh<Dim>& mesh, const std::string& name,
                                    const Selection& where) {
  const std::vector<Index> chosen = where.vertices(mesh);
  MeshData<Dim> data = mesh.data();
  data.regions.push_back({.name = name});
  auto& members = data.regions.back().members;
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (detail::all_among(mesh.cells()[c], chosen)) members.push_back(c);
  }
  if (!mesh.communicator().any(!members.empty())) {
    throw InputError(fmt::format("The selection for \"{}\" holds no whole cell.", name));
  }
  return Mesh<Dim>(std::move(data));
}

}  // namespace myofem
