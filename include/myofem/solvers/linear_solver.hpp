/// The interface of the linear solver in Newton's method, and its matrix.
#pragma once

#include "myofem/core/algebra.hpp"
#include "myofem/core/archive.hpp"
#include "myofem/core/sharing.hpp"
#include "myofem/solvers/factorisation.hpp"
#include "myofem/solvers/krylov.hpp"

#include <functional>

namespace myofem {

/// A bordered matrix [sparse, right; bottomᵀ, corner]. A few unknowns that touch many others, such
/// as cavity pressures, go in the dense border and leave the sparsity alone. The border may be
/// empty.
struct BorderedMatrix {
  SparseMatrix sparse{};
  Eigen::MatrixXd right{};
  Eigen::MatrixXd bottom{};  ///< transposed: one column for each row of the border
  Eigen::MatrixXd corner{};
  /// How the rows of `sparse` are shared among MPI ranks. All ranks hold the border's unknowns and
  /// the whole `corner`; the other blocks are partial sums.
  Sharing sharing{};
  /// The near-null space for algebraic multigrid (AMG): the rigid-body modes in columns, over the
  /// displacement's degrees of freedom, which come first.
  std::function<Eigen::MatrixXd()> rigid_motions{};
  /// The P2 nodes, for two-level multigrid. Opaque: a `Solid` of quadratic tetrahedra sets it.
  std::function<detail::QuadraticNodes()> quadratic_nodes{};
  /// A faster product with `sparse`, which declines another pattern. Opaque: a `Solid` sets it.
  std::function<bool(const SparseMatrix&, const double* x, double* y)> product_by_blocks{};

  /// The number of rows in the border.
  [[nodiscard]] Eigen::Index border() const { return corner.rows(); }
  [[nodiscard]] Eigen::Index size() const { return sparse.rows() + border(); }

  /// Sets y = A x. Both vectors are consistent across MPI ranks.
  void multiply(const Vector& x, Vector& y) const;
};

/// A linear solver for a sequence of systems that change little, as in Newton's method. It may
/// carry work, such as a preconditioner, from one to the next.
class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// Solves A x = b to the relative residual |b - A x| / |b| ≤ `tolerance`.
  virtual LinearReport solve(const BorderedMatrix& A, const Vector& b, Vector& x,
                             double tolerance) = 0;

  /// Saves or loads what it carries from solve to solve, when its `Solid` is in a `Checkpoint`.
  /// Without this, a restarted run agrees with an unbroken one only to the tolerance.
  virtual void persist(Archive& /*archive*/) {}
};

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/solvers/detail/impl/linear_solver.ipp"
#endif
