/// Two-level p-multigrid from P2 to P1 tetrahedra, in place of the direct solver of a `Solid`.
#pragma once

#include "myofem/solvers/detail/multigrid/packed_triangle.hpp"
#include "myofem/solvers/detail/multigrid/shared_places.hpp"
#include "myofem/solvers/supernodal.hpp"

#include <array>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

namespace myofem::detail {

/// An incomplete factor smooths before and after an exact solve on the vertices. Displacement and
/// pressure stay together on both levels. On MPI ranks the back end solves on the vertices.
class TwoLevel {
 public:
  using Triangle = Factorisation::Triangle;

  /// An estimate of what `build` costs, in cycles.
  [[nodiscard]] double build_cost() const { return is_exact() ? 30.0 : 4.0; }

  /// For all matrices with the pattern of `A`.
  TwoLevel(QuadraticNodes nodes, const Sharing& sharing, const Triangle& A);

  /// `A` is diag(scale) K diag(scale), where K is in the units of the unknowns. False if it fails.
  [[nodiscard]] bool build(const Triangle& A, const Vector& scale,
                           const std::function<Eigen::MatrixXd()>& rigid_motions);

  /// As that of a `DistributedFactorisation`.
  [[nodiscard]] int iteration_factor() const {
    return distributed_ ? distributed_->iteration_factor() : 1;
  }

  /// One cycle, which overwrites a right-hand side with the approximate solution.
  void solve(Eigen::Ref<Vector> x);

 private:
  /// Whether a direct solver has the vertices. Inner iterations make a cycle several times dearer.
  [[nodiscard]] bool is_exact() const { return iteration_factor() == 1; }

  /// The coarse DOF of component k of a vertex. Pressures come last, as on the fine level.
  [[nodiscard]] Index coarse_unknown(Index vertex, int k) const {
    return k < 3 ? 3 * vertex + k : 3 * nodes_.vertices + vertex;
  }

  void load(const Triangle& A, BlockTriangle& fine) const;

  /// Sets the weights of the prolongation. A DOF that is coupled to no other is constrained, and
  /// takes no part in the coarse level.
  void weigh(const BlockTriangle& fine, const Vector& scale);

  /// The Galerkin coarse matrix Pᵀ A P. Linear displacement and pressure are not inf-sup stable, so
  /// each edge adds a penalty on the pressure difference, about the compliance of its lost node.
  [[nodiscard]] BlockTriangle galerkin_product(BlockTriangle& fine) const;

  /// The coarse matrix scaled to a diagonal of ±1. It also sets `coarse_scale_`.
  [[nodiscard]] Triangle scaled(BlockTriangle coarse);

  [[nodiscard]] Factorisation& coarse_factor() {
    return distributed_ ? static_cast<Factorisation&>(*distributed_) : direct_;
  }

  [[nodiscard]] bool factorise_coarse(Triangle coarse,
                                      const std::function<Eigen::MatrixXd()>& rigid_motions);

  /// Sets `x` from `residual_`, which is consistent.
  void smooth(NodeValues& x);

  /// Beside inner iterations more sweeps cost little, and make up for the cuts between MPI ranks.
  /// They improve `solution_`, and keep `residual_` as partial sums.
  void smooth_more();

  /// Overwrites a scaled right-hand side on the vertices with the solution.
  void invert_coarse(Vector& x);

  /// The coarse-grid correction: sets `change_` from `residual_`, and adds it to `solution_`.
  void solve_coarse();

  QuadraticNodes nodes_;
  int width_;  // the DOFs at a vertex: 4 with a pressure, and else 3
  Sharing coarse_sharing_;
  SharedPlaces shared_;
  NodeOrder order_;
  std::vector<Index> slots_;  // of each unknown: four times its node's place, and its row there
  // These are in the order of the places. A value is its weight times the sum of those at its ends.
  std::vector<std::array<Index, 2>> ends_;  // a vertex is both of its own
  NodeValues weights_;
  NodeValues residual_;
  NodeValues solution_;
  NodeValues change_;
  BlockPattern pattern_;
  PackedTriangle matrix_;
  PackedTriangle smoother_;
  BlockPattern coarse_pattern_;
  Vector coarse_scale_;  // 0 for a constrained DOF
  SupernodalFactorisation direct_;
  std::unique_ptr<DistributedFactorisation> distributed_;
  Triangle coarse_matrix_;  // only if the back end is inexact
  bool coarse_analysed_ = false;
  NodeValues coarse_values_;
  Vector coarse_vector_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/solvers/detail/multigrid/two_level.ipp"
#endif
