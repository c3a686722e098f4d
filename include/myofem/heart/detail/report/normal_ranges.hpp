/// The clinical measures of healthy adults at rest, of either sex.
#pragma once

#include "myofem/heart/results.hpp"
#include "myofem/io/report.hpp"

#include <array>
#include <cmath>
#include <string_view>

namespace myofem::detail {

/// docs/report.md gives the sources. A key without a side is of the left ventricle.
inline void add_normal_ranges(const NamedResults& results, Report& report) {
  struct Range {
    std::string_view key;
    double low;
    double high;
  };
  constexpr std::array<Range, 16> ranges{{{"edv_ml", 83, 218},
                                          {"esv_ml", 18, 82},
                                          {"ejection_fraction_percent", 52, 74},
                                          {"peak_pressure_mmhg", 90, 140},
                                          {"end_diastolic_pressure_mmhg", 4, 12},
                                          {"isovolumic_contraction_ms", 20, 59},
                                          {"ejection_ms", 248, 336},
                                          {"isovolumic_relaxation_ms", 59, 134},
                                          {"rv_edv_ml", 78, 256},
                                          {"rv_esv_ml", 20, 118},
                                          {"rv_ejection_fraction_percent", 45, HUGE_VAL},
                                          {"rv_peak_pressure_mmhg", 15, 30},
                                          {"rv_end_diastolic_pressure_mmhg", 0, 8},
                                          {"aortic_systolic_mmhg", 90, 140},
                                          {"aortic_diastolic_mmhg", 60, 90},
                                          {"qrs_ms", 70, 110}}};
  for (const NamedResult& result : results) {
    const std::string_view key =
        std::string_view(result.key).substr(result.key.starts_with("lv_") ? 3 : 0);
    for (const Range& range : ranges) {
      if (range.key == key) report.add_normal_range(result.key, range.low, range.high);
    }
  }
}

}  // namespace myofem::detail
