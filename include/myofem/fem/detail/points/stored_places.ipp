/// The definitions of fem/detail/points/stored_places.hpp.
#pragma once

#include "myofem/fem/detail/points/stored_places.hpp"

#include "myofem/core/parallel.hpp"

#include <cmath>

namespace myofem::detail {

template <int Dim>
double signature_weight(const Mesh<Dim>& mesh, Index cell) {
  return 2.0 + std::sin(mesh.simplex(cell).centre().dot(Point(0.9, 1.3, 1.7)) / mesh.spacing());
}

template <int Dim>
Places places_of(Archive& archive, const std::string& name, const Space<Dim>& space) {
  const Mesh<Dim>& mesh = space.mesh();
  archive.require_same(
      "mesh", fmt::format("{} cells of dimension {} on {} vertices", mesh.total_cell_count(), Dim,
                          mesh.total_vertex_count()));
  const double signature =
      parallel_sum(mesh.cell_count(), [&](Index c) { return signature_weight(mesh, c); });
  if (!is_close_to_saved(archive, "mesh signature", {mesh.communicator().sum(signature)}, 1e-10))
    throw InputError("it is from another mesh, which has as many cells in other places.");
  return unchecked_places_of(archive, name, space);
}

template <int Dim>
Places unchecked_places_of(Archive& archive, const std::string& name, const Space<Dim>& space) {
  const Mesh<Dim>& mesh = space.mesh();
  Vector coordinates = node_coordinates(space);
  const Box box = mesh.bounds();
  return Places(archive, name, mesh.communicator(), as_span(coordinates),
                box.min().norm() + box.max().norm());
}

MYOFEM_INSTANTIATE_FUNCTION(signature_weight, 1, 2, 3);
MYOFEM_INSTANTIATE_FUNCTION(places_of, 1, 2, 3);
MYOFEM_INSTANTIATE_FUNCTION(unchecked_places_of, 1, 2, 3);

}  // namespace myofem::detail
