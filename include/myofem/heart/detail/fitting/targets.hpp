/// What a fit aims at: single numbers and sampled curves, with their weights and their errors.
#pragma once

#include "myofem/core/warnings.hpp"
#include "myofem/heart/detail/fitting/gauss_newton.hpp"
#include "myofem/heart/detail/fitting/unknowns.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// Its rows are the measures of a beat, whether they were measured or not, and then the samples of
/// each curve.
class Targets {
 public:
  struct Number {
    Index row;
    std::string name;  ///< for the user; empty for an assumption
    std::string unit;
    double tolerance;  ///< beyond which it has been missed
  };
  struct Samples {
    Index first;
    Index size;
  };

  std::vector<std::string> keys;  ///< of the measures
  std::vector<Number> numbers;
  std::vector<Samples> curves;
  Vector measured;
  Vector weights;

  explicit Targets(std::vector<std::string> of_measures)
      : keys(std::move(of_measures)),
        measured(Vector::Zero(count(keys))),
        weights(measured),
        errors_(measured) {}

  [[nodiscard]] Index row(const std::string& key) const {
    return static_cast<Index>(std::ranges::find(keys, key) - keys.begin());
  }

  /// A measured number is met five times as closely as it is known, so that the prior does not pull
  /// the fit off it. Its whole `error` goes into the intervals.
  void meet(const std::string& key, double value, double error, Number number) {
    assume(key, value, error, error / 5.0);
    number.row = row(key);
    numbers.back() = std::move(number);
  }
  /// By default it is met as closely as it is known.
  void assume(const std::string& key, double value, double error,
              std::optional<double> closeness = {}) {
    measured[row(key)] = value;
    errors_[row(key)] = error;
    weights[row(key)] = 1.0 / closeness.value_or(error);
    numbers.push_back({row(key), "", "", HUGE_VAL});
  }

  /// However many its samples are, a curve counts as no more than `independent` ones. With none it
  /// is only predicted.
  void add_curve(const std::vector<double>& values, double error, double independent) {
    const Index n = count(values);
    curves.push_back({static_cast<Index>(measured.size()), n});
    for (Vector* column : {&measured, &weights, &errors_})
      column->conservativeResize(column->size() + n);
    measured.tail(n) = Vector::Map(values.data(), n);
    errors_.tail(n).setConstant(error);
    weights.tail(n).setConstant(std::sqrt(std::min(1.0, independent / n)) / error);
  }

  /// Throws unless the values have every number that is aimed at.
  void require_numbers(const Vector& values) const {
    for (const Number& number : numbers) {
      if (std::isfinite(values[number.row])) continue;
      throw SolverError(fmt::format(
          "The beat has no {}, since a phase of it does not end. Is the heart rate too high?",
          keys[number.row]));
    }
  }

  /// The errors, with those of a curve raised where its residuals are larger than they allow, and
  /// where the residuals follow each other as an autoregressive process does.
  [[nodiscard]] Vector errors(const Vector& values) const {
    Vector result = errors_;
    for (const auto& [first, n] : curves) {
      const Vector r =
          (values - measured).cwiseQuotient(errors_).segment(first, n).unaryExpr(&or_zero);
      const double variance = r.squaredNorm() / n;
      const double rho = r.head(n - 1).dot(r.tail(n - 1)) / r.squaredNorm();
      const double repeats =
          rho > 2.0 / std::sqrt(n) ? std::min<double>((1.0 + rho) / (1.0 - rho), n) : 1.0;
      const bool is_larger = variance > 1.0 + 2.0 * std::sqrt(2.0 / n);
      result.segment(first, n) *=
          std::sqrt(std::max(1.0, (is_larger ? variance : std::min(variance, 1.0)) * repeats));
    }
    return result;
  }

  /// The root mean square of the residuals of some curves.
  [[nodiscard]] double rms(const Vector& values, const std::vector<Index>& of) const {
    double sum = 0.0;
    double samples = 0.0;
    for (const Index k : of) {
      const Vector r = (values - measured).segment(curves[k].first, curves[k].size);
      sum += r.unaryExpr(&or_zero).squaredNorm();
      samples += static_cast<double>(r.array().isFinite().count());
    }
    return std::sqrt(sum / samples);
  }

  /// The first so many measures, where they have a value.
  [[nodiscard]] std::vector<Estimate> estimates(const Evaluation& at,
                                                const Eigen::MatrixXd& covariance,
                                                Index measures) const {
    std::vector<Estimate> result;
    for (Index k = 0; k < measures; ++k) {
      const double half =
          two_sigma * std::sqrt(at.slopes.row(k).dot(covariance * at.slopes.row(k).transpose()));
      if (std::isfinite(at.values[k]))
        result.push_back({keys[k], at.values[k], at.values[k] - half, at.values[k] + half});
    }
    return result;
  }

  /// Each measured number beside its simulated one.
  [[nodiscard]] std::vector<std::string> comparisons(const Vector& values) const {
    std::vector<std::string> texts;
    for (const auto& [k, name, unit, tolerance] : numbers) {
      if (!name.empty())
        texts.push_back(fmt::format("{} {:.1f} for {:.4g} {}", name, values[k], measured[k], unit));
    }
    return texts;
  }

  void warn_of_misses(const Vector& values) const {
    for (const auto& [k, name, unit, tolerance] : numbers) {
      if (name.empty() || std::abs(values[k] - measured[k]) <= tolerance) continue;
      Warnings::add(
          fmt::format("The fit misses the {}: it has {:.1f} {}, where {:.4g} were measured.", name,
                      values[k], unit, measured[k]));
    }
  }

 private:
  Vector errors_;
};

}  // namespace myofem::detail
