/// The tangent of a step, or its transpose, with a solver for many right-hand sides.
#pragma once

#include "myofem/solvers/linear_solver.hpp"

#include <cmath>
#include <utility>
#include <vector>

namespace myofem::detail {

class LinearSystem {
 public:
  BorderedMatrix matrix;
  const Sharing sharing;
  const double tolerance;

  /// The solver must outlive it.
  LinearSystem(LinearSolver& solver, Sharing of_unknowns, double relative_residual)
      : sharing(std::move(of_unknowns)), tolerance(relative_residual), solver_(&solver) {}

  /// The pattern must be symmetric.
  void transpose() {
    SparseMatrix& A = matrix.sparse;
    if (count(mirrors_) != A.nonZeros()) {
      mirrors_.resize(A.nonZeros());
      std::vector<Index> next(A.outerIndexPtr(), A.outerIndexPtr() + A.rows());
      for (Index k = 0; k < count(mirrors_); ++k) mirrors_[k] = next[A.innerIndexPtr()[k]]++;
    }
    parallel_ranges(count(mirrors_), 1 << 14, [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) {
        if (mirrors_[k] < k) std::swap(A.valuePtr()[k], A.valuePtr()[mirrors_[k]]);
      }
    });
    matrix.right.swap(matrix.bottom);
    matrix.corner.transposeInPlace();
  }

  /// Solves A x = -b from a `guess`, which may be empty.
  [[nodiscard]] Vector balance(const Vector& b, Vector guess = {}) const {
    const double size = sharing.norm(b);
    if (!std::isfinite(size)) throw SolverError("A derivative of the beat is not finite.");
    Vector rest = Vector::Zero(b.size());
    if (guess.size() > 0) matrix.multiply(guess, rest);
    rest += b;
    if (guess.size() == 0 || sharing.norm(rest) > size) {
      guess.setZero(b.size());
      rest = b;
    }
    const double left = sharing.norm(rest);
    if (left <= tolerance * size) return guess;
    Vector change;
    if (solver_->solve(matrix, rest, change, tolerance * size / left).converged)
      return guess - change;
    throw SolverError(
        "The linear solver does not converge on a derivative of the beat. Is the wall about to "
        "buckle, or its tolerance near rounding?");
  }

 private:
  LinearSolver* solver_;
  std::vector<Index> mirrors_;  // the place of each entry in the transpose
};

}  // namespace myofem::detail
