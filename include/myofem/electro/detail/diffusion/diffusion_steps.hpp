/// The linear systems of implicit steps of M dv/dt = source - outflow(v).
#pragma once

#include "myofem/core/archive.hpp"
#include "myofem/electro/detail/diffusion/tissue_mass.hpp"
#include "myofem/electro/detail/stepping/electrodes.hpp"
#include "myofem/electro/tissue_options.hpp"
#include "myofem/solvers/detail/iterative/positive_solver.hpp"
#include "myofem/solvers/detail/iterative/rough_cg.hpp"
#include "myofem/solvers/detail/iterative/sliced_matrix.hpp"
#include "myofem/solvers/krylov.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace myofem::detail {

/// `A` without the couplings of the `fixed` unknowns.
[[nodiscard]] SparseMatrix decoupled(SparseMatrix A, const std::vector<Index>& fixed);

/// The preconditioner for M / dt + K. While the mass outweighs most of K, Jacobi is the cheaper.
[[nodiscard]] Preconditioning diffusion_preconditioning(const SparseMatrix& K,
                                                        const TissueMass& mass, double dt);

/// Moves `A` into shared storage. Eigen's sparse matrices move only by `swap`.
[[nodiscard]] std::shared_ptr<const SparseMatrix> shared_matrix(SparseMatrix&& A);

[[nodiscard]] inline bool is_jacobi(const std::vector<Preconditioning>& kinds) {
  return kinds.size() == 1 && kinds[0] == Preconditioning::jacobi;
}

/// A solver whose preconditioner outlives the matrix that it was made from.
class KeptSolver {
 public:
  [[nodiscard]] bool has_source() const { return source_ != nullptr; }
  [[nodiscard]] bool is_diagonal() const { return is_jacobi(kinds_); }

  void set_source(std::shared_ptr<const SparseMatrix> A, const std::vector<Preconditioning>& kinds);

  [[nodiscard]] const PositiveSolver& get(const std::string& name, const Sharing& sharing);

  /// Saves or loads the source matrix. That is not `needed` if the same one will be made again.
  void persist(Archive& archive, bool needed);

 private:
  std::shared_ptr<const SparseMatrix> source_;
  std::vector<Preconditioning> kinds_;
  std::optional<PositiveSolver> solver_;
};

/// A symmetric positive system with some unknowns fixed, solved by conjugate gradients. It keeps
/// its matrix while the step and the fixed unknowns stay, and its preconditioner through a
/// deformation too.
class FixedSystem {
 public:
  FixedSystem() = default;
  /// `name` is the prefix of its options on a cluster.
  FixedSystem(std::string name, Sharing sharing, double tolerance);

  void deformed() { stale_ = true; }

  /// Steps that differ by rounding share `matrix(step)`. `kinds` gives the preconditioning of each
  /// field.
  void update(double step, const std::vector<Index>& fixed,
              const std::function<SparseMatrix(double)>& matrix,
              const std::function<std::vector<Preconditioning>()>& kinds);

  /// Unless the matrix `varies`, the preconditioner is made again from it.
  void persist(Archive& archive, bool varies);

  /// On entry `x` is the initial guess, with the values of the fixed unknowns. The tolerance is
  /// relative to the larger of the norm of `b` and `least`. It overwrites `b`.
  void solve(Vector& b, Vector& x, double least, TissueStatistics& statistics);

 private:
  LinearReport solve_free(const Vector& b, Vector& x, double least);

  [[nodiscard]] bool is_rough() const;

  std::string name_;
  Sharing sharing_;
  double tolerance_ = 0.0;
  std::shared_ptr<const SparseMatrix> full_;  // if any unknown is fixed
  SlicedMatrix<> free_;                       // or else `rough_` has that matrix
  RoughCg rough_;
  KeptSolver solver_;
  std::vector<Index> fixed_;
  double step_ = 0.0;
  bool any_fixed_ = false;  // on any MPI rank
  bool stale_ = false;
};

/// The nodes that have no membrane, and then those that are held.
[[nodiscard]] std::vector<Index> fixed_nodes(const TissueMass& mass, const Held& held);

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/electro/detail/diffusion/diffusion_steps.ipp"
#endif
