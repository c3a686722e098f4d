/// The definitions of mechanics/detail/kernel/mixed_space.hpp.
#pragma once

#include "myofem/mechanics/detail/kernel/mixed_space.hpp"

#include "myofem/fem/assembler.hpp"

#include <memory>
#include <vector>

namespace myofem::detail {

template <int Dim>
MixedSpace<Dim>::MixedSpace(const Mesh<Dim>& mesh, Elements kind)
    : elements(kind),
      displacement(mesh, displacement_order(kind), Dim),
      pressure(mesh, kind == Elements::three_field ? 0 : 1),
      spacing(mesh.spacing()),
      pressure_scale(reference_modulus / spacing),
      facets(kind == Elements::three_field ? find_facets(mesh) : Facets{}),
      pattern(connectivity()),
      sharing(has_pressure(kind) ? displacement.sharing() + pressure.sharing()
                                 : displacement.sharing()),
      total_size(sharing.total_size()) {
  if (kind != Elements::three_field) return;
  sharing = sharing + sharing_of(mesh.communicator(),
                                 {count(facets.cut), 1,
                                  std::make_shared<SharedNodes>(shared_facets(mesh, facets.cut))});
}

template <int Dim>
SparseMatrix MixedSpace<Dim>::stabilisation(double weight) const {
  const double scale = -weight * square(pressure_scale);
  if (elements == Elements::three_field) {
    std::vector<Eigen::Triplet<double, Index>> entries;
    for_each_jump([&](Index a, Index b, Facet facet, double factor) {
      const double measure = mesh().simplex(facet).measure();
      const double penalty = factor * scale / 20.0 * measure * std::pow(measure, 1.0 / (Dim - 1));
      entries.insert(entries.end(),
                     {{a, a, penalty}, {b, b, penalty}, {a, b, -penalty}, {b, a, -penalty}});
    });
    SparseMatrix jumps(size() - displacement.size(), size() - displacement.size());
    jumps.setFromTriplets(entries.begin(), entries.end());
    return jumps;
  }
  if (elements != Elements::equal_order) return {};
  return Assembler<Dim>(pressure).matrix(
      [&](const Shape& p, const Shape& q, const IntegrationPoint& /*at*/) {
        return scale * (p.value - 1.0 / (Dim + 1)) * (q.value - 1.0 / (Dim + 1));
      });
}

template <int Dim>
template <class Visit>
void MixedSpace<Dim>::for_each_jump(const Visit& visit) const {
  for (const InteriorFacet& facet : facets.interior)
    visit(facet.inside.cell, facet.outside.cell, facet.inside, 1.0);
  for (Index k = 0; k < count(facets.cut); ++k)
    visit(facets.cut[k].cell, pressure.size() + k, facets.cut[k], 2.0);
}

template <int Dim>
Connectivity MixedSpace<Dim>::connectivity() const {
  Connectivity graph{.nodes_per_element = displacement.element().size() + pressure_nodes()};
  graph.add_nodes(displacement.node_count(), Dim);
  const Index first_pressure =
      graph.add_nodes(has_pressure(elements) ? pressure.node_count() : 0, 1);
  for (Index c = 0; c < mesh().cell_count(); ++c) {
    for (const Index node : displacement.nodes(c)) graph.nodes.push_back(node);
    for (const Index node : pressure.nodes(c).first(pressure_nodes()))
      graph.nodes.push_back(first_pressure + node);
  }
  graph.add_nodes(count(facets.cut), 1);
  for_each_jump([&](Index a, Index b, Facet /*facet*/, double /*factor*/) {
    graph.links.push_back({first_pressure + a, first_pressure + b});
  });
  return graph;
}

MYOFEM_INSTANTIATE(struct MixedSpace<2>);
MYOFEM_INSTANTIATE(struct MixedSpace<3>);

}  // namespace myofem::detail
