/// The definitions of mechanics/detail/terms/moving_surface.hpp.
#pragma once

#include "myofem/mechanics/detail/terms/moving_surface.hpp"

#include "myofem/fem/quadrature.hpp"

#include <utility>

namespace myofem::detail {

template <int Dim>
MovingSurface<Dim>::MovingSurface(Space<Dim> space, std::string_view label)
    : space_(std::move(space)),
      facets_(space_.mesh().surface(label)),
      nodes_(connectivity()),
      reference_(facets_.size(), Positions::Zero()),
      schedule_(nodes_) {
  for (int side = 0; side <= Dim; ++side) sides_[side] = tabulate(side);
  for (Index f = 0; f < count(facets_); ++f) {
    for (int a = 0; a < nodes_.nodes_per_element; ++a)
      reference_[f].col(a) = space_.position(nodes_.of(f)[a]);
  }
}

template <int Dim>
Connectivity MovingSurface<Dim>::connectivity() const {
  Connectivity graph{.nodes_per_element = count(Access::facet_nodes(space_.element(), 0))};
  graph.add_nodes(space_.node_count(), Dim);
  for (const Facet facet : facets_) {
    for (const int a : Access::facet_nodes(space_.element(), facet.side))
      graph.nodes.push_back(space_.nodes(facet.cell)[a]);
  }
  return graph;
}

template <int Dim>
Point MovingSurface<Dim>::position(const Vector& u, Index node) const {
  Point x = space_.position(node);
  x.head<Dim>() += u.segment<Dim>(Dim * static_cast<Eigen::Index>(node));
  return x;
}

template <int Dim>
Vector MovingSurface<Dim>::nodal_areas(const Vector& u) const {
  Vector areas = Vector::Zero(space_.size());
  for_each_facet([&](Index f) {
    Positions sums = Positions::Zero();
    for_each_point(u, f, [&](const Sample& sample, const Frame& at) {
      const Point area = sample.weight * at.col(0).cross(at.col(1));
      for (int a = 0; a < max_nodes; ++a) sums.col(a) += sample.shape(a, 2) * area;
    });
    for (int a = 0; a < nodes_.nodes_per_element; ++a)
      areas.segment<Dim>(Eigen::Index{Dim} * nodes_.of(f)[a]) += sums.col(a).template head<Dim>();
  });
  return areas;
}

template <int Dim>
double MovingSurface<Dim>::moment(const Vector& u, const Point& origin) const {
  return parallel_sum(count(facets_), [&](Index f) {
    double sum = 0.0;
    for_each_point(u, f, [&](const Sample& sample, const Frame& at) {
      sum += sample.weight * (at.col(2) - origin).dot(at.col(0).cross(at.col(1)));
    });
    return sum;
  });
}

template <int Dim>
auto MovingSurface<Dim>::tabulate(int side) const -> Side {
  const Lagrange<Dim>& element = space_.element();
  const auto corners = facet_corners<Dim>(side);
  std::array<Point, Dim + 1> g;
  g.fill(Point::Zero());
  for (int k = 1; k < Dim; ++k) g[corners[0]] -= g[corners[k]] = Point::Unit(k - 1);
  Side result{Access::facet_nodes(element, side), {}};
  for (const QuadraturePoint& point : quadrature(Dim - 1, 3 * element.order() - 2)) {
    const Barycentric lambda = facet_to_cell<Dim>(point.lambda, side);
    auto all = element.gradients(lambda, g);
    all.row(2) = element.values(lambda);
    Sample sample{point.weight / (Dim - 1), decltype(Sample::shape)::Zero()};
    for (int a = 0; a < count(result.nodes); ++a) sample.shape.row(a) = all.col(result.nodes[a]);
    result.samples.push_back(sample);
  }
  return result;
}

MYOFEM_INSTANTIATE_CLASS(MovingSurface, 2, 3);

}  // namespace myofem::detail
