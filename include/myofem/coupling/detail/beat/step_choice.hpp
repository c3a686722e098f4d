/// The length of a wall's next step, from an estimate of its error.
#pragma once

#include "myofem/io/table.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace myofem::detail {

/// The largest second derivative of a column around its last few rows, or infinity if it lacks
/// those.
[[nodiscard]] inline double recent_curvature(const Table& table, const std::string& column) {
  constexpr int rows = 4;
  if (table.rows() < rows + 2) return HUGE_VAL;
  const std::vector<double>& t = table["time_ms"];
  const std::vector<double>& y = table[column];
  const auto slope = [&](int k) { return (y[k] - y[k - 1]) / (t[k] - t[k - 1]); };
  double largest = 0.0;
  for (int k = table.rows() - rows; k < table.rows(); ++k)
    largest = std::max(largest, 2.0 * std::abs(slope(k) - slope(k - 1)) / (t[k] - t[k - 2]));
  return largest;
}

/// The `shortest` step times a power of two, up to the `longest`. Backward Euler errs by y'' dt² /
/// 2 in a step. Times the `tolerance`, that may be 0.1 mmHg, and 0.03 % of the volume at the
/// highest pressure; a volume counts by the work that it does. Pressure or volume bends on the way
/// to every valve event, so those fall in short steps.
[[nodiscard]] inline double next_step(const Table& beat, double shortest, double longest,
                                      double tolerance) {
  const std::vector<double>& p = beat["pressure_mmhg"];
  const double weight =
      std::abs(p.back()) / std::max({std::ranges::max(p), std::abs(p.back()), 1.0});
  const double bend =
      std::max(recent_curvature(beat, "pressure_mmhg") / 0.1,
               weight * recent_curvature(beat, "volume_ml") / (3e-4 * beat["volume_ml"].back()));
  double step = shortest;
  while (2.0 * step <= longest && 2.0 * step * step * bend <= tolerance) step *= 2.0;
  return step;
}

}  // namespace myofem::detail
