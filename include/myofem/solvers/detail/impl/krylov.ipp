/// The definitions of solvers/krylov.hpp.
#pragma once

#include "myofem/solvers/krylov.hpp"

#include "myofem/core/communicator.hpp"

#include <cmath>
#include <vector>

namespace myofem {

MYOFEM_INLINE LinearOperator::LinearOperator()
    : apply_([](const Vector& x, Vector& y) { y = x; }) {}

MYOFEM_INLINE LinearOperator::LinearOperator(const SparseMatrix& A)
    : apply_([&A](const Vector& x, Vector& y) {
        detail::require_size("The vector that a matrix multiplies", x.size(), A.cols());
        y.resize(A.rows());
        detail::for_products(A, x.data(), [&](Index i, double product) { y[i] = product; });
      }) {}

MYOFEM_INLINE LinearOperator jacobi(const SparseMatrix& A) {
  Vector inverse = A.diagonal();
  for (double& d : inverse) d = d == 0.0 ? 1.0 : 1.0 / d;
  return [inverse](const Vector& x, Vector& y) {
    y.resize(x.size());
    detail::for_parts(x.size(), [&](auto part) { part(y) = part(inverse).cwiseProduct(part(x)); });
  };
}

namespace detail {

/// Makes `x` a valid initial guess, and returns what residuals are measured against.
inline double start_krylov(const Vector& b, Vector& x) {
  if (Communicator::world().size() > 1) {
    throw InputError(
        "cg and gmres see one process, where a matrix of a mesh in parts is only a share. "
        "Use solve_positive, or make mesh and solution beside a OneProcess.");
  }
  const double norm = b.norm();
  if (x.size() == 0 || norm == 0.0) x.setZero(b.size());
  require_size("The first guess", x.size(), b.size());
  return norm == 0.0 ? 1.0 : norm;
}

MYOFEM_INLINE void compute_residual(const LinearOperator& A, const Vector& b, const Vector& x,
                                    Vector& r) {
  r.setZero(b.size());
  if (!x.isZero(0.0)) A(x, r);
  r = b - r;
}

/// The least-squares problem of GMRES, which Givens rotations keep triangular.
class HessenbergSystem {
 public:
  HessenbergSystem(int columns, double norm)
      : R_(columns, columns), cosine_(columns), sine_(columns), rhs_(Vector::Zero(columns + 1)) {
    rhs_[0] = norm;
  }

  /// Appends column k, of k + 2 entries, and returns the norm of the residual.
  double append(int k, Vector& h) {
    for (int i = 0; i < k; ++i) rotate(i, h);
    const double length = std::hypot(h[k], h[k + 1]);
    cosine_[k] = h[k] / length;
    sine_[k] = h[k + 1] / length;
    rotate(k, h);
    rotate(k, rhs_);
    R_.col(k).head(k + 1) = h.head(k + 1);
    return std::abs(rhs_[k + 1]);
  }

  [[nodiscard]] Vector solve(int columns) const {
    return R_.topLeftCorner(columns, columns)
        .triangularView<Eigen::Upper>()
        .solve(rhs_.head(columns));
  }

 private:
  void rotate(int i, Vector& v) const {
    const double upper = cosine_[i] * v[i] + sine_[i] * v[i + 1];
    v[i + 1] = cosine_[i] * v[i + 1] - sine_[i] * v[i];
    v[i] = upper;
  }

  Eigen::MatrixXd R_;
  Vector cosine_;
  Vector sine_;
  Vector rhs_;
};

}  // namespace detail

MYOFEM_INLINE LinearReport cg(const LinearOperator& A, const Vector& b, Vector& x,
                              const LinearOperator& preconditioner, const KrylovOptions& options) {
  const double scale = detail::start_krylov(b, x);
  Vector r;
  detail::compute_residual(A, b, x, r);
  Vector z(b.size());
  Vector image(b.size());
  Vector direction = Vector::Zero(b.size());
  const auto dot = [](const Vector& u, const Vector& v) {
    return detail::sum_parts(u.size(), [&](auto part) { return part(u).dot(part(v)); });
  };
  double previous = 1.0;
  LinearReport report{.residual = r.norm() / scale};
  while (report.residual > options.tolerance && report.iterations < options.max_iterations) {
    preconditioner(r, z);
    const double current = dot(r, z);
    detail::for_parts(b.size(), [&](auto part) {
      part(direction) = part(z) + (current / previous) * part(direction);
    });
    previous = current;
    A(direction, image);
    const double curvature = dot(direction, image);
    if (!(curvature > 0.0)) break;
    const double squares = detail::sum_parts(b.size(), [&](auto part) {
      part(x) += (current / curvature) * part(direction);
      return (part(r) -= (current / curvature) * part(image)).squaredNorm();
    });
    ++report.iterations;
    report.residual = std::sqrt(squares) / scale;
  }
  report.converged = report.residual <= options.tolerance;
  return report;
}

MYOFEM_INLINE LinearReport gmres(const LinearOperator& A, const Vector& b, Vector& x,
                                 const LinearOperator& preconditioner,
                                 const KrylovOptions& options) {
  detail::require_positive("gmres: restart", options.restart);
  const double scale = detail::start_krylov(b, x);
  LinearReport report;
  const auto unfinished = [&] {
    return report.residual > options.tolerance && report.iterations < options.max_iterations;
  };
  do {
    Vector w;
    detail::compute_residual(A, b, x, w);
    double norm = w.norm();
    report.residual = norm / scale;
    detail::HessenbergSystem system(options.restart, norm);
    std::vector<Vector> basis;
    std::vector<Vector> directions;
    Vector h(options.restart + 1);
    int k = 0;
    for (; k < options.restart && unfinished(); ++k, ++report.iterations) {
      basis.emplace_back(w.size());
      detail::for_parts(w.size(), [&](auto part) { part(basis[k]) = (1.0 / norm) * part(w); });
      preconditioner(basis[k], directions.emplace_back(b.size()));
      A(directions[k], w);
      // Modified Gram-Schmidt, with each subtraction and the next product in one pass.
      for (int i = 0; i <= k + 1; ++i) {
        h[i] = detail::sum_parts(w.size(), [&](auto part) {
          if (i > 0) part(w) -= h[i - 1] * part(basis[i - 1]);
          return i <= k ? part(w).dot(part(basis[i])) : part(w).squaredNorm();
        });
      }
      h[k + 1] = norm = std::sqrt(h[k + 1]);
      report.residual = system.append(k, h) / scale;
    }
    if (!std::isfinite(report.residual)) break;
    const Vector y = system.solve(k);
    detail::for_parts(x.size(), [&](auto part) {
      for (int i = 0; i < k; ++i) part(x) += y[i] * part(directions[i]);
    });
  } while (unfinished());
  report.converged = report.residual <= options.tolerance;
  return report;
}

}  // namespace myofem
