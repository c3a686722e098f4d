/// What a catheter would measure of a ventricle's beat.
#pragma once

#include "myofem/core/units.hpp"
#include "myofem/io/table.hpp"

#include <algorithm>
#include <string>
#include <vector>

namespace myofem {

/// Volumes are the extremes over the beat.
struct PumpMeasures {
  double end_diastolic_volume = 0.0;  ///< mm³
  double end_systolic_volume = 0.0;   ///< mm³
  double stroke_volume = 0.0;         ///< mm³
  double ejection_fraction = 0.0;
  double peak_pressure = 0.0;       ///< kPa
  double peak_pressure_rate = 0.0;  ///< kPa/ms, between two rows: dP/dt max
  double stroke_work = 0.0;         ///< µJ: the area of the loop, closed by a straight line
};

/// Of the columns time_ms, PREFIXpressure_mmhg and PREFIXvolume_ml of one beat.
[[nodiscard]] inline PumpMeasures measure_pump(const Table& beat, const std::string& prefix = {}) {
  const std::vector<double>& t = beat["time_ms"];
  const std::vector<double>& p = beat[prefix + "pressure_mmhg"];
  const std::vector<double>& V = beat[prefix + "volume_ml"];
  detail::require_positive("measure_pump: the number of rows", beat.rows());
  const auto [smallest, largest] = std::ranges::minmax(V);
  PumpMeasures m{.end_diastolic_volume = largest * mL,
                 .end_systolic_volume = smallest * mL,
                 .stroke_volume = (largest - smallest) * mL,
                 .ejection_fraction = 1.0 - smallest / largest,
                 .peak_pressure = std::ranges::max(p) * mmHg};
  for (Index k = 0; k < beat.rows(); ++k) {
    const Index next = (k + 1) % beat.rows();
    m.stroke_work += 0.5 * (p[k] + p[next]) * mmHg * (V[k] - V[next]) * mL;
    if (t[next] > t[k])
      m.peak_pressure_rate =
          std::max(m.peak_pressure_rate, (p[next] - p[k]) * mmHg / (t[next] - t[k]));
  }
  return m;
}

}  // namespace myofem
