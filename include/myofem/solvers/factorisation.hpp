/// The interface of a sparse direct solver for symmetric matrices.
#pragma once

#include "myofem/core/algebra.hpp"
#include "myofem/core/sharing.hpp"

#include <array>
#include <functional>
#include <memory>
#include <vector>

namespace myofem {

/// A sparse L D Lᵀ factorisation, which need only be accurate enough for a preconditioner.
class Factorisation {
 public:
  /// The lower triangle of a symmetric matrix.
  using Triangle = Eigen::SparseMatrix<double, Eigen::ColMajor, Index>;

  virtual ~Factorisation() = default;

  /// Symbolic analysis: chooses the elimination order for all later matrices of this sparsity
  /// pattern.
  virtual void analyse(const Triangle& A) = 0;
  /// Numerical factorisation. Returns false if the matrix is singular.
  [[nodiscard]] virtual bool factorise(const Triangle& A) = 0;
  /// Overwrites a right-hand side with the solution.
  virtual void solve(Eigen::Ref<Vector> x) = 0;
  /// The cost of the last factorisation divided by that of one solve, from operation counts.
  [[nodiscard]] virtual double cost_in_solves() const = 0;
};

namespace detail {

/// A factorisation by the MPI back end. It may be algebraic multigrid (AMG), and so inexact.
class DistributedFactorisation : public Factorisation {
 public:
  /// Sets the near-null space of AMG: the rigid-body modes in columns, over the leading DOFs. It
  /// may call `modes` during `factorise`.
  virtual void set_near_null_space(const std::function<Eigen::MatrixXd()>& modes) = 0;
  /// The rough ratio of the GMRES iterations with it to those with an exact factorisation.
  [[nodiscard]] virtual int iteration_factor() const = 0;
};

/// The nodes of quadratic tetrahedra: the vertices and then the edges. Each has three unknowns, and
/// a pressure at each vertex may follow those.
struct QuadraticNodes {
  Index vertices = 0;
  std::vector<std::array<Index, 2>> edges;
  Sharing of_vertices{};  ///< with one number each

  [[nodiscard]] Index size() const { return vertices + count(edges); }
};

[[nodiscard]] double frontal_cost_in_solves(double operations, double entries);

/// The cost of MUMPS from its RINFOG(3) and INFOG(29), which counts in millions if it is negative.
[[nodiscard]] double mumps_cost_in_solves(double operations, double stored);

/// Set before `main`, in a program that links myofem::mumps.
inline std::unique_ptr<Factorisation> (*linked_factorisation)() = nullptr;

}  // namespace detail
}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/solvers/detail/impl/factorisation.ipp"
#endif
