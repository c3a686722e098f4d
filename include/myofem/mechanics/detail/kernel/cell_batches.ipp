/// The definitions of mechanics/detail/kernel/cell_batches.hpp.
#pragma once

#include "myofem/mechanics/detail/kernel/cell_batches.hpp"

#include <utility>

namespace myofem::detail {

template <int Dim>
CellBatches<Dim>::CellBatches(std::shared_ptr<const MixedSpace<Dim>> space, const Fibres& fibres)
    : space_(std::move(space)),
      nodes_(space_->displacement.element().size()),
      pressure_nodes_(space_->pressure_nodes()),
      cells_(space_->mesh().cell_count()),
      rule_(tabulate()),
      batches_(ceil_div(cells_, Pack::lanes)) {
  parallel_ranges(size(), 1, [&](Index b, Index /*end*/) { set_geometry(b, fibres); });
}

template <int Dim>
auto CellBatches<Dim>::gather(const Vector& x, Index b, int nodes) const -> Unknowns {
  Unknowns local{};
  for (int a = 0; a < nodes; ++a) {
    const auto& first = batches_[b].unknowns[a];
    for (int i = 0; i < width(a); ++i) {
      local[slot(a) + i] = Access::gather<Pack>([&](int lane) { return x[first[lane] + i]; });
    }
  }
  return local;
}

template <int Dim>
PackTensor CellBatches<Dim>::gradient(const Unknowns& u, int q) const {
  PackTensor D = PackTensor::Zero();
  for (int a = 0; a < nodes_; ++a) {
    for (int k = 0; k < Dim; ++k) {
      for (int i = 0; i < Dim; ++i) D(i, k) += rule_[q].dN(k, a) * u[Dim * a + i];
    }
  }
  return D;
}

template <int Dim>
void CellBatches<Dim>::scatter(Index b, const Unknowns& local, Vector& residual) const {
  for (int lane = 0; lane < lanes_of(b); ++lane) {
    for (int a = 0; a < nodes_ + pressure_nodes_; ++a) {
      const Index first = batches_[b].unknowns[a][lane];
      for (int i = 0; i < width(a); ++i) residual[first + i] += local[slot(a) + i][lane];
    }
  }
}

template <int Dim>
auto CellBatches<Dim>::tabulate() const -> std::vector<RulePoint> {
  std::vector<RulePoint> points;
  for (const QuadraturePoint& point : quadrature(Dim, 2 * space_->displacement.order())) {
    points.push_back(
        {point, Access::reference_gradients(space_->displacement.element(), point.lambda),
         space_->pressure_scale *
             space_->pressure.element().values(point.lambda).template head<Dim + 1>()});
  }
  return points;
}

template <int Dim>
void CellBatches<Dim>::set_geometry(Index b, const Fibres& fibres) {
  Batch& batch = batches_[b];
  batch.G.assign(rule_.size(), PackTensor::Zero());
  batch.axes_given.fill(2);
  batch.geometries.resize(space_->mesh().is_curved() ? rule_.size() : 1);
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    const Connectivity& graph = space_->pattern.connectivity();
    for (int a = 0; a < nodes_ + pressure_nodes_; ++a)
      batch.unknowns[a][lane] = graph.first_unknown[graph.of(cell_in(b, lane))[a]];
    const auto put = [lane](const Eigen::Matrix3d& from, PackTensor& to) {
      for (int k = 0; k < 9; ++k) to(k).set(lane, from(k));
    };
    for (int q = 0; q < count(rule_); ++q) {
      const Simplex<Dim> cell =
          Access::tangent(space_->mesh(), Location{cell_in(b, lane), rule_[q].lambda});
      Eigen::Matrix3d edges = Eigen::Matrix3d::Identity();
      for (int i = 0; i < Dim; ++i) edges.col(i) = cell.edge(i);
      if (q < count(batch.geometries)) {
        put(edges, batch.geometries[q].edges);
        batch.geometries[q].measure.set(lane, cell.measure());
      }
      const FibreSample axes = Access::sample(fibres, cell.point(rule_[q].lambda));
      put(edges.inverse() * axes.frame, batch.G[q]);
      batch.axes_given[lane] = std::min(batch.axes_given[lane], axes.given);
    }
  }
  for (Geometry& at : batch.geometries) at.inverse_determinant = 1.0 / at.edges.determinant();
}

MYOFEM_INSTANTIATE_CLASS(CellBatches, 2, 3);

}  // namespace myofem::detail
