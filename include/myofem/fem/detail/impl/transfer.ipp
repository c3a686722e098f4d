/// The definitions of fem/transfer.hpp.
#pragma once

#include "myofem/fem/transfer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace myofem {

template <int Dim>
Transfer<Dim>::Transfer(const Space<Dim>& from, const std::vector<Location>& locations)
    : Transfer(detail::PointRoutes{locations, detail::count(locations)}, from) {}

template <int Dim>
Transfer<Dim>::Transfer(const Space<Dim>& from, const std::vector<Point>& points)
    : Transfer(detail::route_points(from.mesh(), points), from) {}

template <int Dim>
Transfer<Dim>::Transfer(const Space<Dim>& from, const Space<Dim>& to)
    : Transfer(route_nodes(from.mesh(), to), from) {}

template <int Dim>
void Transfer<Dim>::apply(const Eigen::Ref<const Vector>& source, Eigen::Ref<Vector> target) const {
  const Eigen::Index n = components(source);
  detail::require_size("Transfer: the source", source.size(), n * source_nodes_);
  detail::require_size("Transfer: the target", target.size(), n * size());
  Vector for_others(n * (nodes_.cols() - size_));
  parallel_for(static_cast<Index>(nodes_.cols()), [&](Index i) {
    double* const values = i < size_ ? &target[i * n] : &for_others[(i - size_) * n];
    const int width = nodes_(0, i) >= 0 ? width_ : 0;
    Eigen::Index k = 0;
    for (; k + 3 <= n; k += 3) {
      Point sum = Point::Zero();
      for (int a = 0; a < width; ++a)
        sum += weights_(a, i) * Point::Map(source.data() + nodes_(a, i) * n + k);
      Point::Map(values + k) = sum;
    }
    for (; k < n; ++k) {
      double sum = 0.0;
      for (int a = 0; a < width; ++a) sum += weights_(a, i) * source[nodes_(a, i) * n + k];
      values[k] = sum;
    }
  });
  if (common_) world_.sum({target.data(), static_cast<std::size_t>(target.size())});
  if (link_) link_->copy_to_leaves(for_others.data(), target.data(), static_cast<int>(n));
}

template <int Dim>
Vector Transfer<Dim>::operator()(const Eigen::Ref<const Vector>& source) const {
  Vector target(components(source) * size());
  apply(source, target);
  return target;
}

template <int Dim>
void Transfer<Dim>::add_transposed(Vector target, Vector& source) const {
  Vector for_others = Vector::Zero(nodes_.cols() - size_);
  if (link_) link_->add_to_roots(target.data(), for_others.data(), 1);
  if (common_) world_.sum(detail::as_span(target));
  for (Index i = 0; i < nodes_.cols(); ++i) {
    const double weight = i < size_ ? target[i] : for_others[i - size_];
    for (int a = 0; nodes_(0, i) >= 0 && a < width_; ++a)
      source[nodes_(a, i)] += weights_(a, i) * weight;
  }
}

template <int Dim>
Transfer<Dim>::Transfer(const detail::PointRoutes& routes, const Space<Dim>& from)
    : world_(from.mesh().communicator()),
      width_(from.element().size()),
      source_nodes_(from.node_count()),
      size_(routes.points),
      common_(routes.common),
      link_(routes.link),
      has_empty_rank_((common_ || link_) && world_.any(source_nodes_ == 0)),
      nodes_(width_, detail::count(routes.locations)),
      weights_(width_, detail::count(routes.locations)) {
  parallel_for(detail::count(routes.locations), [&](Index i) {
    const auto& [cell, lambda] = routes.locations[i];
    const auto N = from.element().values(lambda);
    for (int a = 0; a < width_; ++a) {
      nodes_(a, i) = cell < 0 ? -1 : from.nodes(cell)[a];
      weights_(a, i) = N[a];
    }
  });
}

template <int Dim>
detail::PointRoutes Transfer<Dim>::route_nodes(const Mesh<Dim>& mesh, const Space<Dim>& to) {
  if (mesh == to.mesh()) return {detail::Access::node_locations(to), to.node_count()};
  std::vector<Point> points(to.node_count());
  parallel_for(to.node_count(), [&](Index n) { points[n] = to.position(n); });
  return detail::route_points(mesh, points);
}

template <int Dim>
Eigen::Index Transfer<Dim>::components(const Eigen::Ref<const Vector>& source) const {
  const Eigen::Index here = std::max<Eigen::Index>(1, source.size() / std::max(1, source_nodes_));
  return has_empty_rank_ ? std::lround(world_.max(static_cast<double>(here))) : here;
}

template <int Dim>
Vector evaluate(const Field<Dim>& field, const std::vector<Point>& points) {
  return Transfer<Dim>(field.space(), points)(field.values());
}

template <int Dim>
Field<Dim> transfer(const Field<Dim>& field, const Space<Dim>& to) {
  const Space<Dim> space = to.with_components(field.space().components());
  Vector values = Transfer<Dim>(field.space(), to)(field.values());
  detail::Access::take_from_owners(space.sharing(), values);
  return {space, std::move(values), field.name()};
}

MYOFEM_INSTANTIATE_CLASS(Transfer, 1, 2, 3);
MYOFEM_INSTANTIATE_FUNCTION(evaluate, 1, 2, 3);
MYOFEM_INSTANTIATE_FUNCTION(transfer, 1, 2, 3);

}  // namespace myofem
