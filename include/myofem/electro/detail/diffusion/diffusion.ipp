/// The definitions of electro/detail/diffusion/diffusion.hpp.
#pragma once

#include "myofem/electro/detail/diffusion/diffusion.hpp"

#include "myofem/electro/detail/diffusion/tissue_mass.hpp"
#include "myofem/fem/detail/points/stored_places.hpp"
#include "myofem/solvers/krylov.hpp"

#include <array>
#include <cmath>

namespace myofem::detail {

template <int Dim>
DiffusionOperator<Dim>::DiffusionOperator(const Space<Dim>& space,
                                          std::vector<CellConduction> cells, PullBack pull_back)
    : space_(space),
      schedule_(vertex_connectivity(space.mesh())),
      batches_(ceil_div(space.mesh().cell_count(), Pack::lanes)),
      fixed_(pull_back == PullBack::fixed_in_space ? batches_.size() : 0) {
  const Mesh<Dim>& mesh = space.mesh();
  parallel_for(count(batches_), [&](Index b) {
    for (int lane = 0; lane < Pack::lanes; ++lane) {
      const Index c = cell_in(b * Pack::lanes, lane);
      CellConduction cell = cells[c];
      if (!fixed_.empty()) {
        const Eigen::Matrix3d D = cell.axes * cell.diffusivity.asDiagonal() * cell.axes.transpose();
        for (int k = 0; k < 9; ++k) fixed_[b](k).set(lane, D(k));
        cell.diffusivity.setZero();
      }
      batches_[b].set(lane, mesh.simplex(c), cell);
    }
  });
  signature_ = parallel_sum(mesh.cell_count(), [&](Index c) {
    const Eigen::Vector3d along = cells[c].axes.transpose() * Point(1.0, 2.0, 3.0);
    return signature_weight(mesh, c) * along.cwiseAbs2().dot(cells[c].diffusivity);
  });
  std::vector<CellConduction>().swap(cells);  // before the pattern needs its memory
  spatial_ = fixed_;
  sum_cells(mesh.vertices());
  // Right angles along the fibres leave zeros: half of all entries in a box.
  const Vector diagonal = stiffness_.diagonal();
  const Eigen::Index entries = stiffness_.nonZeros();
  stiffness_.prune([&](Index i, Index j, double k) {
    return i == j || square(k) > 1e-26 * diagonal[i] * diagonal[j];
  });
  if (stiffness_.nonZeros() < entries) places_.reset();
  stiffness_.data().squeeze();
  sliced_.assign(stiffness_);
}

template <int Dim>
std::optional<Index> DiffusionOperator<Dim>::assemble(const std::vector<Point>& positions) {
  const std::optional<Index> indefinite = sum_cells(positions);
  sliced_.assign(stiffness_);
  return indefinite;
}

template <int Dim>
void DiffusionOperator<Dim>::outflow(const double* v, Vector& result) const {
  sliced_.multiply(v, result);
  space_.sharing().sum(result);
}

template <int Dim>
Vector DiffusionOperator<Dim>::outflow_of(const std::function<Eigen::Matrix3d(Index)>& tensor,
                                          const std::vector<Point>& positions,
                                          const Vector& v) const {
  Vector result = Vector::Zero(space_.size());
  schedule_.run([&](Index begin, Index end) {
    for (Index c = begin; c < end; ++c) {
      if (batches_[c / Pack::lanes].share[c % Pack::lanes] == 0.0) continue;
      const auto& corners = space_.mesh().cells()[c];
      Simplex<Dim> cell;
      for (int a = 0; a <= Dim; ++a) cell.corners[a] = positions[corners[a]];
      const auto g = cell.gradients();
      Point gradient = Point::Zero();
      for (int a = 0; a <= Dim; ++a) gradient += v[corners[a]] * g[a];
      const Point flux = cell.measure() * (tensor(c) * gradient);
      for (int a = 0; a <= Dim; ++a) result[corners[a]] += g[a].dot(flux);
    }
  });
  space_.sharing().sum(result);
  return result;
}

template <int Dim>
Vector DiffusionOperator<Dim>::outflow_change(const std::vector<Point>& positions,
                                              const Vector& motion, const Vector& v) const {
  Vector result = Vector::Zero(space_.size());
  for_each_batch([&](Index b, int lanes) {
    add_outflow_change(moving(positions, motion, b), v, b, lanes, result);
  });
  space_.sharing().sum(result);
  return result;
}

template <int Dim>
NodalKinematics DiffusionOperator<Dim>::kinematics(const std::vector<Point>& positions) const {
  return integrate_kinematics([&](Index b) { return at(positions, b); },
                              [](const Pack& value) { return value; });
}

template <int Dim>
NodalKinematics DiffusionOperator<Dim>::kinematics_change(const std::vector<Point>& positions,
                                                          const Vector& motion) const {
  return integrate_kinematics([&](Index b) { return moving(positions, motion, b); },
                              [](const Number& value) { return value.derivative(0); });
}

template <int Dim>
Vector DiffusionOperator<Dim>::row_sums() const {
  Vector sums(space_.size());
  parallel_for(space_.size(), [&](Index i) {
    double sum = 0.0;
    for (SparseMatrix::InnerIterator entry(stiffness_, i); entry; ++entry)
      sum += std::abs(entry.value());
    sums[i] = sum;
  });
  space_.sharing().sum(sums);
  return sums;
}

template <int Dim>
std::optional<Index> DiffusionOperator<Dim>::sum_cells(const std::vector<Point>& positions) {
  const Mesh<Dim>& mesh = space_.mesh();
  if (!places_) places_.emplace(mesh, Pattern(vertex_connectivity(mesh)), stiffness_);
  zero_values(stiffness_);
  std::vector<Index> indefinite(batches_.size(), -1);
  for_each_batch([&](Index b, int lanes) { indefinite[b] = add_batch(positions, b, lanes); });
  places_->complete(stiffness_);
  const auto found = std::ranges::find_if(indefinite, [](Index c) { return c >= 0; });
  return found == indefinite.end() ? std::nullopt : std::optional(*found);
}

template <int Dim>
template <class Visit>
void DiffusionOperator<Dim>::for_each_batch(const Visit& visit) const {
  schedule_.run([&](Index begin, Index end) {
    for (Index first = begin; first < end; first += Pack::lanes)
      visit(first / Pack::lanes, std::min(Pack::lanes, end - first));
  });
}

template <int Dim>
Simplex<Dim, Pack> DiffusionOperator<Dim>::at(const std::vector<Point>& positions, Index b) const {
  Simplex<Dim, Pack> cell;
  for (int a = 0; a <= Dim; ++a) {
    for (int i = 0; i < 3; ++i)
      cell.corners[a][i] =
          Access::gather<Pack>([&](int lane) { return positions[vertex(b, lane, a)][i]; });
  }
  return cell;
}

template <int Dim>
auto DiffusionOperator<Dim>::moving(const std::vector<Point>& positions, const Vector& motion,
                                    Index b) const -> Simplex<Dim, Number> {
  const Simplex<Dim, Pack> now = at(positions, b);
  Simplex<Dim, Number> cell;
  for (int a = 0; a <= Dim; ++a) {
    for (int i = 0; i < 3; ++i) {
      cell.corners[a][i] =
          now.corners[a][i] + Number::variable(0.0, 0) * Access::gather<Pack>([&](int lane) {
                                return motion[3 * vertex(b, lane, a) + i];
                              });
    }
  }
  return cell;
}

template <int Dim>
[[gnu::flatten]] Index DiffusionOperator<Dim>::add_batch(const std::vector<Point>& positions,
                                                         Index b, int lanes) {
  const auto reduced = batches_[b].matrix(at(positions, b), spatial(b));
  std::array<std::array<Pack, Dim + 1>, Dim + 1> K{};
  for (int i = 0; i < Dim; ++i) {
    for (int j = 0; j < Dim; ++j) {
      K[i + 1][j + 1] = reduced[i][j];
      K[i + 1][0] -= reduced[i][j];
      K[0][j + 1] -= reduced[i][j];
    }
  }
  const Pack wrong =
      assisted_ ? select(ConductionBatch<Dim>::is_indefinite(reduced), 1.0, 0.0) : Pack(0.0);
  Index indefinite = -1;
  for (int lane = 0; lane < lanes; ++lane) {
    const Index c = b * Pack::lanes + lane;
    if (wrong[lane] > 0.0 && indefinite < 0) indefinite = c;
    for (int e = 0; e < edge_count(Dim); ++e)
      places_->entry(stiffness_, c, e) += K[edge_ends[e][0]][edge_ends[e][1]][lane];
  }
  return indefinite;
}

template <int Dim>
[[gnu::flatten]] void DiffusionOperator<Dim>::add_outflow_change(const Simplex<Dim, Number>& cell,
                                                                 const Vector& v, Index b,
                                                                 int lanes, Vector& result) const {
  const auto K = batches_[b].matrix(cell, spatial(b));
  std::array<Pack, Dim> out{};
  for (int j = 0; j < Dim; ++j) {
    const Pack rise = Access::gather<Pack>(
        [&](int lane) { return v[vertex(b, lane, j + 1)] - v[vertex(b, lane, 0)]; });
    for (int i = 0; i < Dim; ++i) out[i] += K[i][j].derivative(0) * rise;
  }
  for (int lane = 0; lane < lanes; ++lane) {
    for (int i = 0; i < Dim; ++i) {
      result[vertex(b, lane, i + 1)] += out[i][lane];
      result[vertex(b, lane, 0)] -= out[i][lane];
    }
  }
}

template <int Dim>
template <class Cells, class Part>
NodalKinematics DiffusionOperator<Dim>::integrate_kinematics(const Cells& cells,
                                                             const Part& part) const {
  NodalKinematics sums{Vector::Zero(space_.size()), Vector::Zero(space_.size())};
  for_each_batch([&](Index b, int lanes) {
    const auto cell = cells(b);
    const ConductionBatch<Dim>& batch = batches_[b];
    const Pack strain = batch.share * part(positive_part(sqrt(batch.invariants(cell)[0]) - 1.0));
    const Pack volume = select(batch.share > 0.0, part(cell.measure()) * (1.0 / (Dim + 1)), 0.0);
    for (int lane = 0; lane < lanes; ++lane) {
      for (int a = 0; a <= Dim; ++a) {
        sums.strain[vertex(b, lane, a)] += strain[lane];
        sums.volume[vertex(b, lane, a)] += volume[lane];
      }
    }
  });
  space_.sharing().sum(sums.strain);
  space_.sharing().sum(sums.volume);
  return sums;
}

MYOFEM_INSTANTIATE_CLASS(DiffusionOperator, 1, 2, 3);

}  // namespace myofem::detail
