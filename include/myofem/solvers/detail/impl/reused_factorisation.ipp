/// The definitions of solvers/reused_factorisation.hpp.
#pragma once

#include "myofem/solvers/reused_factorisation.hpp"

#include "myofem/solvers/detail/backends/cluster_solvers.hpp"
#include "myofem/solvers/mumps.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace myofem {

MYOFEM_INLINE void ReuseOptions::validate() const {
  detail::require_non_negative("ReuseOptions: multigrid_above", multigrid_above);
  detail::require_non_negative("ReuseOptions: multigrid_limit", multigrid_limit);
  detail::require_non_negative("ReuseOptions: refactor_cost", refactor_cost);
  detail::require_positive("ReuseOptions: max_iterations", max_iterations);
}

MYOFEM_INLINE ReusedFactorisation::ReusedFactorisation(const ReuseOptions& options)
    : ReusedFactorisation(detail::linked_factorisation != nullptr
                              ? detail::linked_factorisation()
                              : std::make_unique<SupernodalFactorisation>(),
                          options) {
  options_.multigrid = options.multigrid.value_or(detail::linked_factorisation == nullptr);
}

MYOFEM_INLINE ReusedFactorisation::ReusedFactorisation(std::unique_ptr<Factorisation> factor,
                                                       const ReuseOptions& options)
    : options_(options), preconditioner_(std::move(factor)) {
  options.validate();
}

MYOFEM_INLINE LinearReport ReusedFactorisation::solve(const BorderedMatrix& A, const Vector& b,
                                                      Vector& x, double tolerance) {
  detail::require_size("The right-hand side", b.size(), A.size());
  constexpr double spare_iterations = 10.0;  // so that a solve which is nearly done is finished
  int spent = 0;
  const auto counted = [&](LinearReport report) {
    spent = report.iterations += spent;
    return report;
  };
  if (can_reuse(A)) {
    const LinearReport report =
        counted(iterate(A, b, x, tolerance, reuse_.budget(tolerance) + spare_iterations));
    reuse_.record_reuse(report);
    if (report.converged) return report;
  }
  if (multigrid_.choose(suits_multigrid(A))) {
    const double per_digit =
        detail::has_direct_solver(A.sharing)
            ? options_.multigrid_limit * std::cbrt(static_cast<double>(A.sharing.total_size()))
            : HUGE_VAL;
    const LinearReport report = counted(solve_afresh(
        A, b, x, tolerance, spare_iterations + per_digit * detail::digits_of(tolerance)));
    if (report.converged) return report;
    multigrid_.record_failure();
  }
  return counted(solve_afresh(A, b, x, tolerance, HUGE_VAL));
}

MYOFEM_INLINE void ReusedFactorisation::persist(Archive& archive) {
  const bool kept = archive.cache("factorisation", [&] {
    preconditioner_.persist(archive);
    reuse_.persist(archive);
  });
  if (!archive.cache("multigrid", [&] { multigrid_.persist(archive); })) multigrid_.in_use = false;
  if (!archive.loading()) return;
  loaded_ = true;
  if (!kept) reuse_.expire();
}

MYOFEM_INLINE bool ReusedFactorisation::suits_multigrid(const BorderedMatrix& A) const {
  if (!options_.multigrid.value_or(false) || !A.quadratic_nodes) return false;
  return !detail::has_direct_solver(A.sharing) || A.sharing.total_size() > options_.multigrid_above;
}

MYOFEM_INLINE bool ReusedFactorisation::can_reuse(const BorderedMatrix& A) {
  const bool reusable = preconditioner_.fits(A) && reuse_.allows_reuse();
  if (!std::exchange(loaded_, false) || !reusable) return reusable;
  // The checkpoint may come from a build with another direct solver.
  multigrid_.in_use = multigrid_.in_use && suits_multigrid(A);
  return preconditioner_.restore(A, multigrid_.in_use);
}

MYOFEM_INLINE LinearReport ReusedFactorisation::solve_afresh(const BorderedMatrix& A,
                                                             const Vector& b, Vector& x,
                                                             double tolerance,
                                                             double max_iterations) {
  reuse_.expire();
  ++factorisations_;
  if (!preconditioner_.build(A, multigrid_.in_use)) return {.residual = 1.0};
  const double cost = preconditioner_.sparse().build_cost() + static_cast<double>(A.border());
  const LinearReport report =
      iterate(A, b, x, tolerance, std::min<double>(max_iterations, iteration_limit()));
  reuse_.record_fresh(report, options_.refactor_cost * cost);
  return report;
}

MYOFEM_INLINE LinearReport ReusedFactorisation::iterate(const BorderedMatrix& A, const Vector& b,
                                                        Vector& x, double tolerance,
                                                        double max_iterations) {
  return detail::gmres_in_parts(
      "wall", detail::Access::with_border(A.sharing, static_cast<Index>(A.border())),
      [&](const Vector& in, Vector& out) { A.multiply(in, out); }, b, x,
      preconditioner_.for_matrix(A),
      {.tolerance = tolerance,
       .max_iterations = static_cast<int>(std::min(max_iterations, 1e9)),
       .restart = std::max(1, iteration_limit() / 4)});
}

MYOFEM_INLINE int ReusedFactorisation::iteration_limit() const {
  return options_.max_iterations * preconditioner_.sparse().iteration_factor();
}

}  // namespace myofem
