/// A preconditioner for the sparse block of a tangent: scaling, and then a factor or multigrid.
#pragma once

#include "myofem/solvers/detail/multigrid/two_level.hpp"
#include "myofem/solvers/factorisation.hpp"
#include "myofem/solvers/linear_solver.hpp"

#include <memory>
#include <utility>
#include <vector>

namespace myofem::detail {

/// Factors s that give diag(s) A diag(s) pivots near 1. A row without a diagonal is a constraint,
/// whose pivot comes from eliminating its neighbours.
[[nodiscard]] Vector pivot_scaling(const SparseMatrix& A, const Vector& diagonal,
                                   const Sharing& sharing);

/// What the scaled matrix loses on its diagonal. Constraints get a small negative one, which lets a
/// saddle point be factorised in any order (Vanderbei 1995, quasi-definite matrices).
[[nodiscard]] Vector constraint_shift(const Vector& whole_diagonal, const Sharing& sharing);

/// The scaled symmetric part of A, with that shift.
[[nodiscard]] Factorisation::Triangle scaled_symmetric_part(const SparseMatrix& A,
                                                            const Vector& whole_diagonal,
                                                            const Vector& scale,
                                                            const Sharing& sharing);

/// It approximates the inverse of the symmetric part of a matrix. A matrix that is distributed over
/// MPI ranks gets the factorisation of the cluster's back end in place of `direct`.
class SparsePreconditioner {
 public:
  explicit SparsePreconditioner(std::unique_ptr<Factorisation> direct)
      : direct_(std::move(direct)) {}

  /// Keeps the scaled symmetric part of the sparse block. False if that is not finite.
  [[nodiscard]] bool set_matrix(const BorderedMatrix& A);

  /// Factorises the matrix that it keeps, or builds multigrid for it. `A` only describes the
  /// unknowns. False if the matrix is singular.
  [[nodiscard]] bool build(const BorderedMatrix& A, bool multigrid);

  /// Overwrites a right-hand side with the approximate solution.
  void apply(Eigen::Ref<Vector> x);

  [[nodiscard]] Eigen::Index size() const { return scale_.size(); }
  /// The cost of the last `build`, in calls of `apply`.
  [[nodiscard]] double build_cost() const {
    return factor_ != nullptr ? factor_->cost_in_solves() : multigrid_->build_cost();
  }
  [[nodiscard]] int iteration_factor() const {
    if (factor_ == nullptr && multigrid_) return multigrid_->iteration_factor();
    return distributed_ ? distributed_->iteration_factor() : 1;
  }

  /// Saves or loads the matrix. After loading, `build` must follow.
  void persist(Archive& archive);

 private:
  /// Refills `lower_` on threads. False unless `A` has its pattern in both triangles.
  [[nodiscard]] bool refill(const SparseMatrix& A, const Vector& shift);

  void forget_pattern();
  [[nodiscard]] bool has_pattern_of(const Factorisation::Triangle& other) const;

  std::unique_ptr<Factorisation> direct_;
  std::unique_ptr<DistributedFactorisation> distributed_;
  std::unique_ptr<TwoLevel> multigrid_;
  Factorisation* factor_ = nullptr;  // one of the first two, or null while multigrid is in use
  bool analysed_ = false;            // whether one of the first two knows the pattern
  Factorisation::Triangle lower_;
  std::vector<Index> mirrors_;  // where each of its entries was last found in a row of the source
  Vector scale_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/solvers/detail/reuse/sparse_preconditioner.ipp"
#endif
