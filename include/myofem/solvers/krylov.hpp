/// Krylov methods: conjugate gradients (CG) and restarted GMRES.
#pragma once

#include "myofem/core/algebra.hpp"
#include "myofem/core/pack.hpp"
#include "myofem/core/parallel.hpp"

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>

namespace myofem {

namespace detail {

/// Calls `visit(i)` on threads for each row, given where each starts and the last ends. Rows differ
/// in length, so the threads share the entries.
template <class Visit>
void share_rows(std::span<const Index> starts, const Visit& visit) {
  const Index parts = starts.back() > 16'384 ? thread_count() : 1;
  const auto first_row = [&](std::int64_t part) {
    const std::int64_t entry = part < parts ? starts.back() * part / parts : INT64_MAX;
    return static_cast<Index>(std::lower_bound(starts.begin(), starts.end() - 1, entry) -
                              starts.begin());
  };
  parallel_ranges(parts, 1, [&](Index part, Index next) {
    for (Index i = first_row(part), end = first_row(next); i < end; ++i) visit(i);
  });
}

/// Calls `use(i, y)` on threads, with each entry y of A x.
template <class Use>
void for_products(const SparseMatrix& A, const double* x, const Use& use) {
  const double* const values = A.valuePtr();
  const Index* const columns = A.innerIndexPtr();
  const Index* const starts = A.outerIndexPtr();
  share_rows({starts, starts + A.rows() + 1}, [&](Index i) {
    Index k = starts[i];
    const Index last = A.isCompressed() ? starts[i + 1] : k + A.innerNonZeroPtr()[i];
    // With one sum, each product would wait for the one before.
    Pack sums = 0.0;
    for (; k + Pack::lanes <= last; k += Pack::lanes)
      sums += Access::load<Pack>(values + k) *
              Access::gather<Pack>([&](int lane) { return x[columns[k + lane]]; });
    double sum = sums.sum();
    for (; k < last; ++k) sum += values[k] * x[columns[k]];
    use(i, sum);
  });
}

}  // namespace detail

/// A linear operator y = A x: a matrix-free function that sets `y` from `x`, or a view of a matrix,
/// which must outlive it. The default is the identity.
class LinearOperator {
 public:
  LinearOperator();
  LinearOperator(const SparseMatrix& A);
  LinearOperator(SparseMatrix&&) = delete;
  template <std::invocable<const Vector&, Vector&> Apply>
    requires(!std::same_as<Apply, LinearOperator> &&
             !std::derived_from<Apply, Eigen::EigenBase<Apply>>)
  LinearOperator(Apply apply) : apply_(std::move(apply)) {}

  void operator()(const Vector& x, Vector& y) const { apply_(x, y); }

 private:
  std::function<void(const Vector&, Vector&)> apply_;
};

/// The Jacobi preconditioner: the inverse of the diagonal, with 1 in place of a zero entry.
[[nodiscard]] LinearOperator jacobi(const SparseMatrix& A);

/// The stopping criteria and the restart length of a Krylov method.
struct KrylovOptions {
  double tolerance = 1e-10;  ///< on the relative residual |b - A x| / |b|
  int max_iterations = 10000;
  int restart = 50;  ///< iterations between restarts; GMRES only
};

/// The outcome of a linear solve.
struct [[nodiscard]] LinearReport {
  bool converged = false;
  int iterations = 0;
  double residual = 0.0;  ///< the relative residual |b - A x| / |b|
};

namespace detail {

void compute_residual(const LinearOperator& A, const Vector& b, const Vector& x, Vector& r);

}  // namespace detail

/// Preconditioned conjugate gradients: solves A x = b for a symmetric positive definite A and
/// preconditioner. On entry `x` is the initial guess, or empty for zero. It is serial: on several
/// MPI ranks, use `solve_positive` or a `OneProcess`.
LinearReport cg(const LinearOperator& A, const Vector& b, Vector& x,
                const LinearOperator& preconditioner = {}, const KrylovOptions& options = {});

/// Restarted flexible GMRES (Saad): solves A x = b for any non-singular A. On entry `x` is the
/// initial guess, or empty for zero. The preconditioner acts on the right and may vary between
/// calls, so one in single precision does not limit the accuracy. It is serial, as `cg` is.
LinearReport gmres(const LinearOperator& A, const Vector& b, Vector& x,
                   const LinearOperator& preconditioner = {}, const KrylovOptions& options = {});

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/solvers/detail/impl/krylov.ipp"
#endif
