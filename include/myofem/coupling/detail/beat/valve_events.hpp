/// When a ventricle's valves open and close, between the rows of its record.
#pragma once

#include "myofem/coupling/detail/beat/step_rates.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace myofem::detail {

/// The events around the fastest ejection between rows `fullest` and `emptiest`, in ms. One that
/// the record does not show is missing.
struct ValveEvents {
  ValveEvents() = default;
  ValveEvents(const Table& beat, const std::string& prefix, Index fullest, Index emptiest) {
    const StepRates out(beat, prefix + "volume_ml", -1.0);
    const StepRates in(beat, prefix + "volume_ml", 1.0);
    const Index fastest = out.fastest(fullest + 1, emptiest);
    const double least = 0.003 * out[fastest];  // what is slower is a leak, or noise
    const auto next = [&](const StepRates& flow, Index k, int direction) {
      while (k >= 1 && k <= flow.last() && flow[k] < least) k += direction;
      return k;
    };
    const Index last_in = next(in, fastest, -1);
    const Index first_in = next(in, fastest, 1);
    first_out = next(out, last_in + 1, 1);
    last_out = next(out, first_in - 1, -1);

    if (first_out > 1) {
      outflow_opens = out.zero(first_out, 1);
      const double stop = last_in > 0 ? in.zero(last_in, -1) : pressure_rise(beat, prefix);
      inflow_closes = std::min(stop, *outflow_opens);
    }
    if (last_out < out.last()) outflow_closes = out.zero(last_out, -1);
    if (first_in <= in.last()) inflow_opens = std::max(in.zero(first_in, 1), *outflow_closes);
    if (last_in == 0 || !inflow_opens) return;
    const double atrial = in.peak(1, last_in);
    const double early = in.peak(first_in, in.last());
    if (in[in.last()] < 0.5 * std::min(early, atrial)) early_over_atrial = early / atrial;
  }

  Index first_out = 0;  ///< the first and the last step of the ejection
  Index last_out = 0;
  std::optional<double> inflow_closes, outflow_opens, outflow_closes, inflow_opens;
  /// The peak inflow after ejection over that before it, if it has fallen to half of the smaller at
  /// the end of the record. That is E/A, if the record is one beat from the onset of the atrium.
  std::optional<double> early_over_atrial;

 private:
  /// For a ventricle that starts full and at rest: when its pressure has risen by 1 mmHg.
  [[nodiscard]] static double pressure_rise(const Table& beat, const std::string& prefix) {
    const std::vector<double>& t = beat["time_ms"];
    const std::vector<double>& p = beat[prefix + "pressure_mmhg"];
    const double level = p[0] + 1.0;
    for (Index k = 1; k < count(p); ++k) {
      if (p[k] > level) return std::lerp(t[k - 1], t[k], (level - p[k - 1]) / (p[k] - p[k - 1]));
    }
    return t.back();
  }
};

}  // namespace myofem::detail
