/// The last beat of a heart's traces, which can be sampled as a patient's curves were.
#pragma once

#include "myofem/heart/detail/fitting/measured_curves.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace myofem::detail {

/// The traces of a heart's last beat, under the names of two ventricles, as functions of the time
/// since its stimulus.
class LastBeat {
 public:
  Table table;

  /// `stimulus` counts from the start of a beat.
  LastBeat(const Table& traces, double period, double stimulus)
      : table(renamed(traces.names())), period_(period), stimulus_(stimulus) {
    const std::vector<double>& times = traces["time_ms"];
    const double start = times.back() - period;
    for (Index k = 0; k < traces.rows(); ++k) {
      if (times[k] < start - 1e-6) continue;
      // The row before a later beat is from before the circulation was settled.
      const Index row = k > 0 && table.rows() == 0 ? traces.rows() - 1 : k;
      std::vector<double> values(traces.names().size());
      std::ranges::transform(traces.names(), values.begin(),
                             [&](const std::string& name) { return traces[name][row]; });
      values[0] = times[k] - start;
      table.add_row(values);
    }
  }

  /// Beyond the beat it goes on periodically, and without a jump. A segment without muscle gives
  /// NaN.
  [[nodiscard]] std::vector<double> sample(const MeasuredCurve& curve,
                                           const std::vector<double>& times, double shift) const {
    std::vector<double> result(times.size(), NAN);
    if (std::ranges::count(table.names(), curve.name) == 0) return result;
    const std::vector<double>& t = table["time_ms"];
    const std::vector<double>& y = table[curve.name];
    const auto at = [&](double time) {
      const double beats = std::floor((time + shift + stimulus_) / period_);
      const double now = time + shift + stimulus_ - beats * period_;
      return value_at_time(t, y, now) + beats * (y.back() - y.front());
    };
    for (Index k = 0; k < count(times); ++k)
      result[k] = curve.is_strain() ? (1.0 + at(times[k])) / (1.0 + at(curve.first_frame)) - 1.0
                                    : at(times[k]);
    return result;
  }

 private:
  [[nodiscard]] static std::vector<std::string> renamed(std::vector<std::string> names) {
    std::ranges::transform(names, names.begin(), biventricular_name);
    return names;
  }

  double period_;
  double stimulus_;
};

}  // namespace myofem::detail
