/// The Gauss-Newton method with a trust region, bounds and a prior, for a costly model.
#pragma once

#include "myofem/core/algebra.hpp"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

namespace myofem::detail {

/// The unknowns count from the prior's mean, in its standard deviations.
struct Evaluation {
  Vector x;
  Vector values{};           ///< empty if the model failed, and NaN where it gives none
  Eigen::MatrixXd slopes{};  ///< of the values in x; empty unless they were asked for
  int beats = 0;
  std::vector<Index> culprits{};  ///< the unknowns that made it fail, if they are known
};

/// It is given the values that the last linearisation expects, which are empty at first.
using Evaluate =
    std::function<Evaluation(const Vector& x, const Vector& expected, bool with_slopes)>;

[[nodiscard]] inline double or_zero(double value) { return std::isfinite(value) ? value : 0.0; }

/// Evaluates a function that is cheap, with slopes from differences of `h`.
[[nodiscard]] inline Evaluation by_differences(const std::function<Vector(const Vector&)>& f,
                                               const Vector& x, bool with_slopes, double h) {
  Evaluation result{x, f(x)};
  if (!with_slopes) return result;
  result.slopes.resize(result.values.size(), x.size());
  for (Index k = 0; k < x.size(); ++k)
    result.slopes.col(k) =
        ((f(x + h * Vector::Unit(x.size(), k)) - result.values) / h).unaryExpr(&or_zero);
  return result;
}

/// It minimises |x|² + |weights (values - measured)|². A value without weight is only predicted.
template <class = void>
struct GaussNewton {
  Vector measured;
  Vector weights;
  Vector lower;
  Vector upper;

  [[nodiscard]] Vector residual(const Vector& values) const {
    return weights.cwiseProduct(values - measured).unaryExpr(&or_zero);
  }
  [[nodiscard]] double cost(const Evaluation& at) const {
    return at.values.size() > 0 ? at.x.squaredNorm() + residual(at.values).squaredNorm() : HUGE_VAL;
  }

  /// Goes on from a point with slopes, for at most so many evaluations, and returns whether it
  /// converged. It asks for new slopes after a move of `reach`, and else updates them by Broyden's
  /// rule. The last step is too small to be worth checking, so its values are the linear ones.
  /// The culprits of a failure get new bounds.
  bool descend(Evaluation& at, const Evaluate& evaluate, int most, double reach) {
    double radius = 1.5;
    Vector anchor = at.x;
    bool doubts_slopes = false;
    for (int k = 0;; ++k) {
      const Evaluation planned = step(at, radius);
      const double gain = cost(at) - cost(planned);
      if (gain < 0.5 + 0.02 * cost(at)) {
        at = planned;
        return true;
      }
      if (k == most) return false;
      const Vector dx = planned.x - at.x;
      const bool is_far = (planned.x - anchor).lpNorm<Eigen::Infinity>() > reach;
      Evaluation trial =
          evaluate(planned.x, planned.values, is_far || (doubts_slopes && std::isfinite(reach)));
      for (const Index j : trial.culprits) (dx[j] > 0.0 ? upper : lower)[j] = at.x[j] + 0.3 * dx[j];
      if (!trial.culprits.empty()) continue;
      const double ratio = (cost(at) - cost(trial)) / gain;
      const bool has_slopes = trial.slopes.size() > 0;
      doubts_slopes = ratio < 0.25 && !has_slopes && anchor != at.x;
      if (ratio < 0.25) radius = (ratio > 0.0 ? 0.6 : 0.4) * dx.lpNorm<Eigen::Infinity>();
      if (ratio > 0.7) radius = std::min(1.5 * radius, 2.0);
      if (trial.values.size() == 0) continue;
      at.slopes +=
          (trial.values - planned.values).unaryExpr(&or_zero) * dx.transpose() / dx.squaredNorm();
      if (ratio <= 0.0) continue;
      if (has_slopes) {
        anchor = trial.x;
      } else {
        trial.slopes = std::move(at.slopes);
      }
      at = std::move(trial);
    }
  }

  /// That of the estimate's error, for measurements with these standard deviations. With the
  /// weights as their inverses it is the Laplace approximation of the posterior.
  [[nodiscard]] Eigen::MatrixXd covariance(const Eigen::MatrixXd& slopes,
                                           const Vector& errors) const {
    const Eigen::MatrixXd inverse =
        normal(weights, slopes).ldlt().solve(Eigen::MatrixXd::Identity(lower.size(), lower.size()));
    return inverse * normal(weights.cwiseAbs2().cwiseProduct(errors), slopes) * inverse;
  }

 private:
  [[nodiscard]] static Eigen::MatrixXd normal(const Vector& scales, const Eigen::MatrixXd& slopes) {
    const Eigen::MatrixXd J = scales.asDiagonal() * slopes;
    return J.transpose() * J + Eigen::MatrixXd::Identity(J.cols(), J.cols());
  }

  /// The least of the linearised cost within the bounds and the radius, by projected Gauss-Seidel.
  [[nodiscard]] Evaluation step(const Evaluation& at, double radius) const {
    const Eigen::MatrixXd A = normal(weights, at.slopes);
    const Vector gradient =
        at.x + at.slopes.transpose() * weights.cwiseProduct(residual(at.values));
    const Vector least = (lower - at.x).cwiseMax(-radius);
    const Vector greatest = (upper - at.x).cwiseMin(radius);
    Vector dx = A.ldlt().solve(-gradient).cwiseMax(least).cwiseMin(greatest);
    for (int sweep = 0; sweep < 100'000; ++sweep) {
      const Vector before = dx;
      for (Index k = 0; k < dx.size(); ++k)
        dx[k] = std::max(least[k],
                         std::min(dx[k] - (gradient[k] + A.col(k).dot(dx)) / A(k, k), greatest[k]));
      if ((dx - before).norm() < 1e-9) break;
    }
    return {at.x + dx, at.values + at.slopes * dx, at.slopes};
  }
};

}  // namespace myofem::detail
