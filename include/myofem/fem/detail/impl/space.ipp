/// The definitions of fem/space.hpp.
#pragma once

#include "myofem/fem/space.hpp"

#include "myofem/core/error.hpp"
#include "myofem/core/parallel.hpp"
#include "myofem/mesh/topology.hpp"

namespace myofem {

template <int Dim>
Space<Dim>::Space(Mesh<Dim> mesh, int order, int components)
    : mesh_(std::move(mesh)), element_(order), components_(components) {
  detail::require_positive("Space: the number of components", components);
  auto nodes = std::make_shared<Nodes>();
  nodes->of_cells.reserve(mesh_.cells().size() * element_.size());
  detail::EdgeNumbers edges(order == 2 ? mesh_.vertex_count() : 0);
  for (Index c = 0; c < mesh_.cell_count(); ++c) {
    const auto& cell = mesh_.cells()[c];
    if (order == 0) nodes->of_cells.push_back(c);
    if (order >= 1) nodes->of_cells.insert(nodes->of_cells.end(), cell.begin(), cell.end());
    for (int e = 0; order == 2 && e < detail::edge_count(Dim); ++e) {
      const auto [a, b] = detail::edge_ends[e];
      nodes->of_cells.push_back(mesh_.vertex_count() + edges(cell[a], cell[b]));
    }
  }
  nodes->edges = edges.ends();
  sharing_ = order == 0   ? detail::sharing_of(mesh_.communicator(), {mesh_.cell_count()})
             : order == 1 ? mesh_.sharing()
                          : build_sharing(nodes->edges);
  sharing_ = detail::Access::with_width(sharing_, components);
  nodes_ = std::move(nodes);
}

template <int Dim>
Space<Dim> Space<Dim>::with_components(int components) const {
  detail::require_positive("Space: the number of components", components);
  Space other = *this;
  other.components_ = components;
  other.sharing_ = detail::Access::with_width(sharing_, components);
  return other;
}

template <int Dim>
Index Space<Dim>::node_count() const {
  return order() == 0 ? mesh_.cell_count() : mesh_.vertex_count() + detail::count(nodes_->edges);
}

template <int Dim>
std::vector<Index> Space<Dim>::surface_nodes(std::string_view surface) const {
  std::vector<Index> result;
  for (const Facet facet : mesh_.surface(surface)) {
    for (const int a : detail::Access::facet_nodes(element_, facet.side))
      result.push_back(nodes(facet.cell)[a]);
  }
  return detail::Access::listed_anywhere(detail::Access::with_width(sharing_, 1), result);
}

template <int Dim>
std::vector<Location> Space<Dim>::node_locations() const {
  std::vector<Location> locations(node_count());
  for (Index c = mesh_.cell_count() - 1; c >= 0; --c) {
    for (int a = 0; a < element_.size(); ++a) locations[nodes(c)[a]] = {c, element_.node(a)};
  }
  return locations;
}

template <int Dim>
Sharing Space<Dim>::build_sharing(const std::vector<std::array<Index, 2>>& edges) const {
  const detail::SharedNodes& vertices = detail::Access::shared_vertices(mesh_);
  std::vector<detail::KeyedNode> candidates;
  for (const Index v : vertices.nodes()) candidates.push_back({*vertices.key({&v, 1}), v});
  Index node = mesh_.vertex_count();
  for (const auto& ends : edges) {
    if (const auto key = vertices.key(ends)) candidates.push_back({*key, node});
    ++node;
  }
  return detail::sharing_of(
      mesh_.communicator(),
      {node, 1, std::make_shared<detail::SharedNodes>(mesh_.communicator(), node, candidates)});
}

namespace detail {

template <int Dim>
Vector node_coordinates(const Space<Dim>& space) {
  Vector all(3L * space.node_count());
  parallel_for(space.node_count(), [&](Index n) { all.segment<3>(3L * n) = space.position(n); });
  return all;
}

template <int Dim>
MeshData<Dim> with_nodes_at(const Space<Dim>& space, const Vector& coordinates) {
  MeshData<Dim> data = space.mesh().data();
  Index node = 0;
  for (Point& x : data.vertices) x = coordinates.segment<3>(3L * node++);
  data.curved_edges.clear();
  for (const auto& ends : Access::edges(space)) {
    const Point middle = 0.5 * (data.vertices[ends[0]] + data.vertices[ends[1]]);
    data.curved_edges.push_back({ends, coordinates.segment<3>(3L * node++) - middle});
  }
  return data;
}

MYOFEM_INSTANTIATE_FUNCTION(node_coordinates, 1, 2, 3);
MYOFEM_INSTANTIATE_FUNCTION(with_nodes_at, 1, 2, 3);

}  // namespace detail

MYOFEM_INSTANTIATE_CLASS(Space, 1, 2, 3);

}  // namespace myofem
