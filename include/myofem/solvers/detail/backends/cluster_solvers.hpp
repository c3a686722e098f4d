/// The solvers that the MPI back end provides.
#pragma once

#include "myofem/core/sharing.hpp"
#include "myofem/solvers/factorisation.hpp"
#include "myofem/solvers/krylov.hpp"

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace myofem::detail {

enum class Preconditioning { jacobi, multigrid };

/// Distributed solvers. A matrix is a rank's partial sum. Vectors, and the results of operators,
/// are consistent. A `name` is the prefix of the solver's options.
class ClusterSolvers {
 public:
  /// Conjugate gradients, with the preconditioner that it was made with.
  class Positive {
   public:
    virtual ~Positive() = default;
    virtual void precondition(const Vector& r, Vector& z) = 0;
    virtual LinearReport solve(const LinearOperator& A, const Vector& b, Vector& x,
                               const KrylovOptions& options) = 0;
  };

  virtual ~ClusterSolvers() = default;
  /// `kinds` has an entry for each block of the sharing.
  [[nodiscard]] virtual std::unique_ptr<Positive> positive(
      const std::string& name, const Sharing& sharing, const SparseMatrix& A,
      const std::vector<Preconditioning>& kinds) const = 0;
  /// Flexible GMRES from a zero initial guess.
  virtual LinearReport gmres(const std::string& name, const Sharing& sharing,
                             const LinearOperator& A, const Vector& b, Vector& x,
                             const LinearOperator& preconditioner,
                             const KrylovOptions& options) const = 0;
  /// The first block of the sharing is a displacement.
  [[nodiscard]] virtual std::unique_ptr<DistributedFactorisation> factorisation(
      const std::string& name, const Sharing& sharing) const = 0;
  /// Whether that is a direct solver, for so many unknowns on all ranks.
  [[nodiscard]] virtual bool factorises_exactly(const std::string& name,
                                                std::int64_t size) const = 0;
};

/// Set together with `network`.
inline const ClusterSolvers* cluster_solvers = nullptr;

/// Whether a wall with these unknowns would get a direct solver.
[[nodiscard]] inline bool has_direct_solver(const Sharing& sharing) {
  return Access::network(sharing.communicator()) == nullptr ||
         cluster_solvers->factorises_exactly("wall", sharing.total_size());
}

/// Flexible GMRES from zero: the back end's for a distributed vector, and else our own.
inline LinearReport gmres_in_parts(const std::string& name, const Sharing& sharing,
                                   const LinearOperator& A, const Vector& b, Vector& x,
                                   const LinearOperator& preconditioner,
                                   const KrylovOptions& options) {
  x.setZero(b.size());
  if (Access::network(sharing.communicator()) != nullptr)
    return cluster_solvers->gmres(name, sharing, A, b, x, preconditioner, options);
  const OneProcess alone;
  return gmres(A, b, x, preconditioner, options);
}

}  // namespace myofem::detail
