/// The cells along a surface.
#pragma once

#include "myofem/core/parallel.hpp"
#include "myofem/mesh/locator.hpp"
#include "myofem/mesh/mesh.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

/// The mesh with one more region: the cells that touch a surface, and those whose centre lies
/// within `depth` mm of it. Given a high conductivity, one along the endocardium stands for the
/// Purkinje fibres.
template <int Dim>
  requires(Dim >= 2)
[[nodiscard]] Mesh<Dim> with_layer(const Mesh<Dim>& mesh, const std::string& name,
                                   const std::string& surface, double depth) {
  detail::require_non_negative("with_layer: the depth", depth);
  MeshData<Dim - 1> skin{.vertices = mesh.vertices()};
  std::vector<char> on_surface(mesh.vertex_count());
  for (const Facet facet : mesh.surface(surface)) {
    skin.cells.push_back(mesh.facet_vertices(facet));
    for (const Index v : skin.cells.back()) on_surface[v] = 1;
  }
  const Locator<Dim - 1> locator(Mesh<Dim - 1>(std::move(skin)));
  std::vector<char> inside(mesh.cell_count());
  parallel_for(mesh.cell_count(), [&](Index c) {
    const bool touches =
        std::ranges::any_of(mesh.cells()[c], [&](Index v) { return on_surface[v] != 0; });
    inside[c] = touches || locator.nearest(mesh.simplex(c).centre()).distance <= depth;
  });
  MeshData<Dim> data = mesh.data();
  data.regions.push_back({.name = name});
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (inside[c] != 0) data.regions.back().members.push_back(c);
  }
  return Mesh<Dim>(std::move(data));
}

}  // namespace myofem
