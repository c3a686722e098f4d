/// GMRES with a lagged preconditioner: the factorisation of an earlier matrix.
#pragma once

#include "myofem/solvers/detail/reuse/bordered_preconditioner.hpp"
#include "myofem/solvers/detail/reuse/policies.hpp"
#include "myofem/solvers/factorisation.hpp"
#include "myofem/solvers/krylov.hpp"
#include "myofem/solvers/linear_solver.hpp"

#include <memory>
#include <optional>

namespace myofem {

/// The thresholds of a `ReusedFactorisation`.
struct ReuseOptions {
  /// Whether two-level multigrid may precondition a large `Solid` of quadratic tetrahedra. By
  /// default it may, unless the program links myofem::mumps or supplies the factorisation.
  std::optional<bool> multigrid{};
  /// Multigrid is used above this many degrees of freedom. Below, the direct solver is faster,
  /// unless PETSc has none or is told to use none.
  Index multigrid_above = 15'000;
  /// Multigrid gives way to the direct solver if it needs more iterations for each digit of the
  /// residual than this times the cube root of the degrees of freedom. The default is an estimate
  /// of the break-even.
  double multigrid_limit = 0.3;
  /// Scales the estimated cost of a new preconditioner. With 0, every solve gets a new one.
  double refactor_cost = 1.0;
  /// The iteration limit of GMRES with a new preconditioner; it restarts after a quarter of that.
  /// PETSc's algebraic multigrid (AMG) gets six times as many.
  int max_iterations = 200;

  void validate() const;
};

/// GMRES with a lagged preconditioner: the default linear solver of Newton's method, for matrices
/// that are close to symmetric. The preconditioner is rebuilt once the extra iterations due to its
/// age cost as much as a new one. Operation counts decide, never timings, so a rerun takes the same
/// path.
class ReusedFactorisation final : public LinearSolver {
 public:
  /// Uses MUMPS in a program that links myofem::mumps, and otherwise `SupernodalFactorisation`.
  ReusedFactorisation() : ReusedFactorisation(ReuseOptions{}) {}
  explicit ReusedFactorisation(const ReuseOptions& options);
  /// Uses this factorisation, unless the mesh is distributed by myofem::petsc, even on one MPI
  /// rank.
  explicit ReusedFactorisation(std::unique_ptr<Factorisation> factor,
                               const ReuseOptions& options = {});

  LinearReport solve(const BorderedMatrix& A, const Vector& b, Vector& x,
                     double tolerance) override;

  /// How many preconditioners it has built.
  [[nodiscard]] int factorisations() const { return factorisations_; }
  /// Whether multigrid preconditioned the last solve.
  [[nodiscard]] bool uses_multigrid() const { return multigrid_.in_use; }

  void persist(Archive& archive) override;

 private:
  [[nodiscard]] bool suits_multigrid(const BorderedMatrix& A) const;

  /// Whether the present preconditioner may serve `A`. It builds that of a checkpoint first.
  [[nodiscard]] bool can_reuse(const BorderedMatrix& A);

  LinearReport solve_afresh(const BorderedMatrix& A, const Vector& b, Vector& x, double tolerance,
                            double max_iterations);

  LinearReport iterate(const BorderedMatrix& A, const Vector& b, Vector& x, double tolerance,
                       double max_iterations);

  [[nodiscard]] int iteration_limit() const;

  ReuseOptions options_;
  detail::BorderedPreconditioner preconditioner_;
  detail::ReusePolicy reuse_;
  detail::MultigridPolicy multigrid_;
  bool loaded_ = false;  // from a checkpoint, which holds the matrix and not its factor
  int factorisations_ = 0;
};

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/solvers/detail/impl/reused_factorisation.ipp"
#endif
