/// The definitions of electro/detail/diffusion/diffusion_steps.hpp.
#pragma once

#include "myofem/electro/detail/diffusion/diffusion_steps.hpp"

#include "myofem/core/detail/state/places.hpp"
#include "myofem/fem/dirichlet.hpp"
#include "myofem/solvers/multigrid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace myofem::detail {

MYOFEM_INLINE SparseMatrix decoupled(SparseMatrix A, const std::vector<Index>& fixed) {
  Dirichlet held(static_cast<Index>(A.rows()));
  for (const Index i : fixed) held.fix(i, 0.0);
  held.decouple(A);
  return A;
}

MYOFEM_INLINE Preconditioning diffusion_preconditioning(const SparseMatrix& K,
                                                        const TissueMass& mass, double dt) {
  const double weight = mass.sharing.communicator().sum(
      (dt * K.diagonal() + mass.matrix.diagonal()).dot(mass.inverse));
  return weight > 20.0 * static_cast<double>(mass.sharing.total_size()) ? Preconditioning::multigrid
                                                                        : Preconditioning::jacobi;
}

MYOFEM_INLINE std::shared_ptr<const SparseMatrix> shared_matrix(SparseMatrix&& A) {
  auto shared = std::make_shared<SparseMatrix>();
  shared->swap(A);
  shared->makeCompressed();
  return shared;
}

[[nodiscard]] inline std::shared_ptr<const SparseMatrix> diagonal_part(const SparseMatrix& A) {
  SparseMatrix diagonal(A.rows(), A.cols());
  diagonal.setIdentity();
  diagonal.diagonal() = A.diagonal();
  return shared_matrix(std::move(diagonal));
}

MYOFEM_INLINE void KeptSolver::set_source(std::shared_ptr<const SparseMatrix> A,
                                          const std::vector<Preconditioning>& kinds) {
  source_ = std::move(A);
  kinds_ = kinds;
  solver_.reset();
}

MYOFEM_INLINE const PositiveSolver& KeptSolver::get(const std::string& name,
                                                    const Sharing& sharing) {
  if (!solver_) solver_.emplace(name, sharing, *source_, kinds_);
  return *solver_;
}

MYOFEM_INLINE void KeptSolver::persist(Archive& archive, bool needed) {
  if (archive.loading()) *this = {};
  if (!archive.loading() && !(needed && source_)) return;
  SparseMatrix A = source_ ? *source_ : SparseMatrix();
  A.makeCompressed();
  const bool kept = archive.cache("preconditioner", [&] {
    persist_matrix(archive, "matrix", A);
    archive.value("kinds", kinds_);
  });
  if (kept && archive.loading()) source_ = shared_matrix(std::move(A));
}

MYOFEM_INLINE FixedSystem::FixedSystem(std::string name, Sharing sharing, double tolerance)
    : name_(std::move(name)), sharing_(std::move(sharing)), tolerance_(tolerance) {}

MYOFEM_INLINE void FixedSystem::update(double step, const std::vector<Index>& fixed,
                                       const std::function<SparseMatrix(double)>& matrix,
                                       const std::function<std::vector<Preconditioning>()>& kinds) {
  if (!(std::abs(step - step_) <= 1e-9 * step && sharing_.communicator().all(fixed == fixed_))) {
    step_ = step;
    fixed_ = fixed;
    solver_ = {};
    stale_ = true;
  }
  if (!std::exchange(stale_, false)) return;
  any_fixed_ = sharing_.communicator().any(!fixed.empty());
  auto free = shared_matrix(matrix(step_));
  full_ = any_fixed_ ? free : nullptr;
  if (any_fixed_) free = shared_matrix(decoupled(*full_, fixed));
  if (!solver_.has_source()) {
    const std::vector<Preconditioning> chosen = kinds();
    solver_.set_source(is_jacobi(chosen) ? diagonal_part(*free) : free, chosen);
  }
  is_rough() ? rough_.assign(*free) : free_.assign(*free);
}

MYOFEM_INLINE void FixedSystem::persist(Archive& archive, bool varies) {
  archive.within(name_ + " solver", [&] {
    const bool kept = archive.cache("system", [&] {
      archive.value("step", step_);
      archive.value("fixed", fixed_);
    });
    if (!kept) step_ = 0.0;
    solver_.persist(archive, varies);
    stale_ = stale_ || archive.loading();
  });
}

MYOFEM_INLINE void FixedSystem::solve(Vector& b, Vector& x, double least,
                                      TissueStatistics& statistics) {
  Vector values = Vector::Zero(any_fixed_ ? x.size() : 0);
  if (any_fixed_) {
    values(fixed_) = x(fixed_);
    b -= sharing_.summed(*full_ * values);
    b(fixed_).setZero();
    x(fixed_).setZero();
  }
  const LinearReport report = solve_free(b, x, least);
  x(fixed_) = values(fixed_);
  ++statistics.linear_solves;
  statistics.linear_iterations += report.iterations;
  if (report.converged) return;
  throw SolverError(fmt::format(
      "The tissue's linear solver stopped at a residual of {:.2g} after {} iterations. Does "
      "every part of the mesh conduct, and can every current return?",
      report.residual, report.iterations));
}

MYOFEM_INLINE LinearReport FixedSystem::solve_free(const Vector& b, Vector& x, double least) {
  if (is_rough()) return rough_.solve(b, least, x, {.tolerance = tolerance_});
  const double size = sharing_.norm(b);
  const auto product = [&](const Vector& in, Vector& out) { free_.multiply(in.data(), out); };
  return solver_.get(name_, sharing_)
      .solve(product, b, x,
             {.tolerance = size > 0.0 ? tolerance_ * std::max(1.0, least / size) : 1.0});
}

MYOFEM_INLINE bool FixedSystem::is_rough() const {
  return solver_.is_diagonal() && tolerance_ >= RoughCg::finest_tolerance &&
         Access::network(sharing_.communicator()) == nullptr;
}

MYOFEM_INLINE std::vector<Index> fixed_nodes(const TissueMass& mass, const Held& held) {
  std::vector<Index> nodes = mass.empty_nodes;
  nodes.insert(nodes.end(), held.nodes.begin(), held.nodes.end());
  return nodes;
}

}  // namespace myofem::detail
