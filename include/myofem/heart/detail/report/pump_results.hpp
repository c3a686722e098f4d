/// The measures of a ventricle's pump, under the keys of a summary.
#pragma once

#include "myofem/core/units.hpp"
#include "myofem/coupling/detail/beat/phases.hpp"
#include "myofem/coupling/pump.hpp"
#include "myofem/heart/results.hpp"

#include <optional>
#include <string>

namespace myofem::detail {

/// Adds a measure of the end of systole, or else the reason why there is none.
inline void add_systolic(NamedResults& results, const BeatPhases& phases, const std::string& key,
                         double value) {
  results.push_back(phases.systole_ends
                        ? NamedResult{key, value}
                        : NamedResult{key, {}, false, "The run ends before systole does."});
}

/// Measures the columns of `beat` that begin with `prefix`, as do the keys.
inline void add_pump(NamedResults& results, const Table& beat, const std::string& prefix) {
  const PumpMeasures pump = measure_pump(beat, prefix);
  const BeatPhases phases(beat, prefix);
  const auto add = [&](const char* key, double value) {
    add_systolic(results, phases, prefix + key, value);
  };
  results.push_back({prefix + "edv_ml", pump.end_diastolic_volume / mL});
  add("esv_ml", pump.end_systolic_volume / mL);
  add("stroke_volume_ml", pump.stroke_volume / mL);
  add("ejection_fraction_percent", 100 * pump.ejection_fraction);
  results.push_back({prefix + "end_diastolic_pressure_mmhg", phases.filling_pressure});
  add("peak_pressure_mmhg", pump.peak_pressure / mmHg);
  add("dp_dt_max_mmhg_per_s", pump.peak_pressure_rate * second / mmHg);
  add("stroke_work_j", pump.stroke_work / joule);
  if (phases.systole_ends && phases.ejects && !phases.refills)
    results.back() = {results.back().key, {}, false, "The run ends before relaxation does."};
  const auto add_phase = [&](const char* key, std::optional<double> time) {
    const char* const reason =
        phases.ejects ? "The run does not hold both of its valve events." : "There is no ejection.";
    results.push_back({prefix + key, time, false, time ? "" : reason});
  };
  add_phase("isovolumic_contraction_ms", pump.isovolumic_contraction);
  add_phase("ejection_ms", pump.ejection_time);
  add_phase("isovolumic_relaxation_ms", pump.isovolumic_relaxation);
}

}  // namespace myofem::detail
