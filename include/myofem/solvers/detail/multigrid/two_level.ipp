/// The definitions of solvers/detail/multigrid/two_level.hpp.
#pragma once

#include "myofem/solvers/detail/multigrid/two_level.hpp"

#include "myofem/solvers/detail/backends/cluster_solvers.hpp"

#include <algorithm>
#include <cmath>

namespace myofem::detail {

MYOFEM_INLINE TwoLevel::TwoLevel(QuadraticNodes nodes, const Sharing& sharing, const Triangle& A)
    : nodes_(std::move(nodes)),
      width_(sharing.communicator().any(A.cols() > 3 * nodes_.size()) ? 4 : 3),
      coarse_sharing_(Access::with_width(nodes_.of_vertices, 3)),
      order_(nodes_) {
  if (width_ == 4) coarse_sharing_ = coarse_sharing_ + nodes_.of_vertices;
  if (Access::network(sharing.communicator()) != nullptr)
    distributed_ = cluster_solvers->factorisation("wall", coarse_sharing_);
  const std::vector<Index>& places = order_.places;
  slots_.resize(A.cols());
  for (Index i = 0, n = 3 * nodes_.size(); i < A.cols(); ++i)
    slots_[i] = i < n ? 4 * places[i / 3] + i % 3 : 4 * places[i - n] + 3;
  shared_ = {sharing, slots_};

  ends_.resize(nodes_.size());
  std::vector<std::vector<Index>> rows(nodes_.vertices);
  for (Index v = 0; v < nodes_.vertices; ++v) ends_[places[v]] = {v, v};
  for (Index e = 0; e < count(nodes_.edges); ++e) {
    const auto [low, high] = std::minmax(nodes_.edges[e][0], nodes_.edges[e][1]);
    ends_[places[nodes_.vertices + e]] = {low, high};
    rows[high].push_back(low);
  }
  coarse_pattern_ = BlockPattern(std::move(rows));

  rows.assign(nodes_.size(), {});
  for (Index i = 0; i < 3 * nodes_.size(); i += 3) {
    for (Triangle::InnerIterator entry(A, i); entry; ++entry) {
      const auto [low, high] = std::minmax(slots_[entry.index()], slots_[i]);
      if (low != high && slots_[entry.index()] % 4 == 0) rows[high / 4].push_back(low / 4);
    }
  }
  pattern_ = BlockPattern(std::move(rows));
  residual_ = solution_ = change_ = weights_ = NodeValues(nodes_.size());
}

MYOFEM_INLINE bool TwoLevel::build(const Triangle& A, const Vector& scale,
                                   const std::function<Eigen::MatrixXd()>& rigid_motions) {
  BlockTriangle fine(pattern_);
  load(A, fine);
  matrix_.assign(fine);
  shared_.weigh(fine);
  weigh(fine, scale);
  if (!factorise_coarse(scaled(galerkin_product(fine)), rigid_motions)) return false;
  // With less, the smoother can have positive pivots and yet diverge.
  for (float shift = 0.2F;; shift *= 2.0F) {
    shared_.complete(fine);
    if (shared_.world().all(fine.factorise_incompletely(order_, shift))) break;
    if (shift > 0.5F) return false;
    load(A, fine);
  }
  smoother_.assign(fine);
  return true;
}

MYOFEM_INLINE bool TwoLevel::factorise_coarse(
    Triangle coarse, const std::function<Eigen::MatrixXd()>& rigid_motions) {
  if (!std::exchange(coarse_analysed_, true)) coarse_factor().analyse(coarse);
  if (distributed_) {
    distributed_->set_near_null_space([&] {
      Eigen::MatrixXd modes = rigid_motions().topRows(3 * nodes_.vertices);
      for (Index i = 0; i < modes.rows(); ++i)
        modes.row(i) *= coarse_scale_[i] > 0.0 ? 1.0 / coarse_scale_[i] : 0.0;
      return modes;
    });
  }
  if (!coarse_factor().factorise(coarse)) return false;
  if (!is_exact()) coarse_matrix_.swap(coarse);
  return true;
}

MYOFEM_INLINE void TwoLevel::invert_coarse(Vector& x) {
  if (is_exact()) return coarse_factor().solve(x);
  // One cycle of algebraic multigrid is too rough for stiff fibres, and this level is small.
  const auto product = [&](const Vector& in, Vector& out) {
    out = coarse_sharing_.summed(coarse_matrix_.selfadjointView<Eigen::Lower>() * in);
  };
  const auto cycle = [&](const Vector& in, Vector& out) { coarse_factor().solve(out = in); };
  static_cast<void>(gmres_in_parts("coarse", coarse_sharing_, product, Vector(x), x, cycle,
                                   {.tolerance = 0.1, .max_iterations = 20, .restart = 20}));
}

MYOFEM_INLINE void TwoLevel::smooth(NodeValues& x) {
  smoother_.solve(order_, residual_, x);
  shared_.share(x);
  shared_.sum(x);
}

MYOFEM_INLINE void TwoLevel::smooth_more() {
  constexpr float damping = 0.8F;  // repeated without it, the smoother can diverge
  for (int sweep = 0; sweep < (is_exact() ? 0 : 3); ++sweep) {
    shared_.sum(residual_);
    smooth(change_);
    parallel_for(pattern_.size(), [&](Index i) { solution_[i] += change_[i] *= damping; });
    shared_.share(residual_);
    matrix_.subtract_product(order_, change_, residual_);
  }
}

MYOFEM_INLINE void TwoLevel::solve(Eigen::Ref<Vector> x) {
  const double size = shared_.world().max(x.lpNorm<Eigen::Infinity>());  // into the range of float
  if (size == 0.0) return;
  parallel_for(pattern_.size(), [&](Index i) { residual_[i].setZero(); });
  parallel_for(count(slots_), [&, inverse = 1.0 / size](Index i) {
    residual_[slots_[i] / 4][slots_[i] % 4] = static_cast<float>(inverse * x[i]);
  });
  smooth(solution_);
  shared_.share(residual_);
  matrix_.subtract_product(order_, solution_, residual_);
  smooth_more();
  solve_coarse();
  matrix_.subtract_product(order_, change_, residual_);
  smooth_more();
  shared_.sum(residual_);
  smooth(change_);
  parallel_for(count(slots_), [&](Index i) {
    x[i] = size * (solution_[slots_[i] / 4] + change_[slots_[i] / 4])[slots_[i] % 4];
  });
}

MYOFEM_INLINE void TwoLevel::load(const Triangle& A, BlockTriangle& fine) const {
  fine.clear();
  for (Index i = 0; i < pattern_.size(); ++i) fine.diagonal(i).setIdentity();
  parallel_for(count(slots_), [&](Index j) {
    NodeBlock* block = nullptr;
    Index last = -1;
    for (Triangle::InnerIterator entry(A, j); entry; ++entry) {
      const auto [column, row] = std::minmax(slots_[entry.index()], slots_[j]);
      const Index other = slots_[entry.index()] / 4;
      if (std::exchange(last, other) != other) block = &fine.at(row / 4, column / 4);
      const float value = (*block)(row % 4, column % 4) = static_cast<float>(entry.value());
      if (row / 4 == column / 4) (*block)(column % 4, row % 4) = value;
    }
  });
}

MYOFEM_INLINE void TwoLevel::weigh(const BlockTriangle& fine, const Vector& scale) {
  order_.upwards([&](Index i) {
    weights_[i].setZero();
    for (Index k = pattern_.starts[i]; k <= pattern_.diagonal(i); ++k) {
      NodeBlock sizes = fine.blocks[k].cwiseAbs();
      if (k == pattern_.diagonal(i)) sizes.diagonal().setZero();
      weights_[i] += sizes.rowwise().sum();
      weights_[pattern_.columns[k]] += sizes.colwise().sum();
    }
  });
  shared_.sum(weights_);
  const double least = shared_.world().min(scale.size() > 0 ? scale.minCoeff() : HUGE_VAL);
  parallel_for(count(slots_), [&](Index i) {
    float& weight = weights_[slots_[i] / 4][slots_[i] % 4];
    if (weight > 0.0F) weight = static_cast<float>(0.5 * least / scale[i]);
  });
}

MYOFEM_INLINE BlockTriangle TwoLevel::galerkin_product(BlockTriangle& fine) const {
  BlockTriangle coarse(coarse_pattern_);
  coarse.clear();
  for (Index i = 0; i < pattern_.size(); ++i) {
    for (Index k = pattern_.starts[i]; k <= pattern_.diagonal(i); ++k) {
      const Index j = pattern_.columns[k];
      const NodeBlock weights = (i == j ? 0.5F : 1.0F) * weights_[i] * weights_[j].transpose();
      const NodeBlock block = weights.cwiseProduct(fine.blocks[k]);
      const NodeBlock mirror = block.transpose();
      for (const Index a : ends_[i]) {
        for (const Index b : ends_[j]) {
          if (a >= b) coarse.at(a, b) += block;
          if (a <= b) coarse.at(b, a) += mirror;
        }
      }
    }
    const auto [low, high] = ends_[i];
    if (low == high) continue;
    float give = 0.0F;
    for (const Index place : {order_.places[low], order_.places[high]})
      give += 2.0F * (weights_[place][3] * fine.at(place, i).row(3)).squaredNorm();
    coarse.at(high, low)(3, 3) += give;
    for (const Index v : ends_[i]) coarse.diagonal(v)(3, 3) -= give;
  }
  return coarse;
}

MYOFEM_INLINE auto TwoLevel::scaled(BlockTriangle coarse) -> Triangle {
  const Index n = width_ * nodes_.vertices;
  coarse_scale_.resize(n);
  Vector diagonal(n);
  for (Index v = 0; v < nodes_.vertices; ++v) {
    for (int r = 0; r < width_; ++r) diagonal[coarse_unknown(v, r)] = coarse.diagonal(v)(r, r);
  }
  coarse_sharing_.sum(diagonal);
  std::vector<Eigen::Triplet<double, Index>> entries;
  for (Index v = 0; v < nodes_.vertices; ++v) {
    for (int r = 0; r < width_; ++r) {
      const Index i = coarse_unknown(v, r);
      const double pivot = std::abs(diagonal[i]);
      const bool held = weights_[order_.places[v]][r] == 0.0F || pivot == 0.0;
      coarse_scale_[i] = held ? 0.0 : 1.0 / std::sqrt(pivot);
      if (held) entries.emplace_back(i, i, 1.0);
      for (Index k = coarse_pattern_.starts[v]; k <= coarse_pattern_.diagonal(v); ++k) {
        for (int c = 0; c < (k == coarse_pattern_.diagonal(v) ? r + 1 : width_); ++c) {
          const Index j = coarse_unknown(coarse_pattern_.columns[k], c);
          entries.emplace_back(std::max(i, j), std::min(i, j),
                               coarse_scale_[i] * coarse_scale_[j] * coarse.blocks[k](r, c));
        }
      }
    }
  }
  Triangle lower(n, n);
  lower.setFromTriplets(entries.begin(), entries.end());
  return lower;
}

MYOFEM_INLINE void TwoLevel::solve_coarse() {
  NodeValues& values = coarse_values_;
  values.assign(nodes_.vertices, Eigen::Vector4f::Zero());
  for (Index i = 0; i < pattern_.size(); ++i) {
    for (const Index v : ends_[i]) values[v] += weights_[i].cwiseProduct(residual_[i]);
  }
  Vector& x = coarse_vector_;
  x.resize(coarse_scale_.size());
  for (Index v = 0; v < nodes_.vertices; ++v) {
    for (int k = 0; k < width_; ++k) x[coarse_unknown(v, k)] = values[v][k];
  }
  coarse_sharing_.sum(x);
  x.array() *= coarse_scale_.array();
  invert_coarse(x);
  x.array() *= coarse_scale_.array();
  for (Index v = 0; v < nodes_.vertices; ++v) {
    for (int k = 0; k < width_; ++k) values[v][k] = static_cast<float>(x[coarse_unknown(v, k)]);
  }
  parallel_for(pattern_.size(), [&](Index i) {
    change_[i] = weights_[i].cwiseProduct(values[ends_[i][0]] + values[ends_[i][1]]);
    solution_[i] += change_[i];
  });
}

}  // namespace myofem::detail
