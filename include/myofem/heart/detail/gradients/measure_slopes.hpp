/// The derivatives of any function of a beat's traces, by central differences on their table.
#pragma once

#include "myofem/io/table.hpp"

#include <cmath>
#include <functional>
#include <utility>
#include <vector>

namespace myofem::detail {

/// All columns but the first, which is the time.
[[nodiscard]] inline Eigen::MatrixXd values_of(const Table& table) {
  Eigen::MatrixXd values(table.rows(), count(table.names()) - 1);
  for (Index k = 0; k < values.cols(); ++k)
    values.col(k) = Vector::Map(table[table.names()[k + 1]].data(), table.rows());
  return values;
}

/// The table with others in their place.
[[nodiscard]] inline Table with_values(const Table& traces, const Eigen::MatrixXd& values) {
  Table table(traces.names());
  const std::vector<double>& times = traces["time_ms"];
  std::vector<double> row(values.cols() + 1);
  for (Index i = 0; i < values.rows(); ++i) {
    row[0] = times[i];
    Vector::Map(row.data() + 1, values.cols()) = values.row(i);
    table.add_row(row);
  }
  return table;
}

class MeasureSlopes {
 public:
  using Measure = std::function<double(const Table&)>;

  /// Both must outlive it.
  MeasureSlopes(const Table& traces, const Measure& measure)
      : traces_(&traces), measure_(&measure), values_(values_of(traces)) {
    sizes_ = values_.cwiseAbs().colwise().maxCoeff().cwiseMax(1e-3);
  }

  [[nodiscard]] double along(const Eigen::MatrixXd& change) const {
    const double largest = change.cwiseAbs().colwise().maxCoeff().cwiseQuotient(sizes_).maxCoeff();
    const double h = 1e-6 / (largest > 0.0 ? largest : 1.0);
    const double slope = (at(values_ + h * change) - at(values_ - h * change)) / (2.0 * h);
    require_finite("The derivative of the measure", slope);
    return slope;
  }

  /// The derivative in each entry. An extreme that many rows reach, as the volume does while the
  /// valves are shut, must count once. So all rows from each one on move together.
  [[nodiscard]] Eigen::MatrixXd each() const {
    Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(values_.rows(), values_.cols());
    const double plain = at(values_);
    for (Index k = 0; k < values_.cols(); ++k) {
      Eigen::MatrixXd change = 0.0 * values_;
      for (Index row = 0; row < values_.rows(); ++row)
        change(row, k) = 2.0 + std::sin(row * 1.0 * row);
      if (at(values_ + 1e-6 * sizes_[k] * change) == plain)
        continue;  // the measure does not read it
      change.col(k).setZero();
      double later = 0.0;
      for (auto row = values_.rows() - 1; row >= 0; --row) {
        change(row, k) = 1.0;
        const double sum = along(change);
        slopes(row, k) = sum - std::exchange(later, sum);
      }
    }
    return slopes;
  }

 private:
  [[nodiscard]] double at(const Eigen::MatrixXd& values) const {
    return (*measure_)(with_values(*traces_, values));
  }

  const Table* traces_;
  const Measure* measure_;
  Eigen::MatrixXd values_;
  Eigen::RowVectorXd sizes_;
};

}  // namespace myofem::detail
