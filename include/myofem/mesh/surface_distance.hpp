/// How far a point lies from a labelled surface.
#pragma once

#include "myofem/mesh/distribute.hpp"
#include "myofem/mesh/locator.hpp"
#include "myofem/mesh/mesh.hpp"

#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

/// Each process holds the whole surface. Threads may share one.
template <int Dim>
  requires(Dim >= 2)
class SurfaceDistance {
 public:
  SurfaceDistance(const Mesh<Dim>& mesh, std::string_view surface)
      : facets_(gathered(mesh, surface)), locator_(facets_) {}

  /// In mm.
  [[nodiscard]] double operator()(const Point& x) const { return locator_.nearest(x).distance; }

  [[nodiscard]] Point nearest_point(const Point& x) const {
    const Location at = locator_.nearest(x).location;
    return facets_.simplex(at.cell).point(at.lambda);
  }

 private:
  static Mesh<Dim - 1> gathered(const Mesh<Dim>& mesh, std::string_view surface) {
    std::vector<Simplex<Dim - 1>> facets;
    for (const Facet facet : mesh.surface(surface)) facets.push_back(mesh.simplex(facet));
    if (mesh.communicator().all(facets.empty()))
      throw InputError(fmt::format("Surface \"{}\" has no facets.", surface));
    return detail::gathered_mesh(mesh.communicator(), std::move(facets));
  }

  Mesh<Dim - 1> facets_;
  Locator<Dim - 1> locator_;
};

template <int Dim>
SurfaceDistance(Mesh<Dim>, std::string_view) -> SurfaceDistance<Dim>;

}  // namespace myofem
