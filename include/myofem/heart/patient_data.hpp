/// What was measured of a patient's heart, and readers for its curves.
#pragma once

#include "myofem/core/units.hpp"
#include "myofem/io/table.hpp"

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

namespace myofem {

/// The standard deviations of the measurements. They set the intervals of a fit.
struct MeasurementErrors {
  double volume = 0.05;          ///< of the EDV and of the ESV, as a fraction of each
  double pressure = 4.0 * mmHg;  ///< of the blood pressure, and of each sample of a pressure curve
  double edp = 2.0 * mmHg;
  double qrs = 8.0 * ms;
  double volume_curve = 0.03;  ///< of each sample, as a fraction of the largest
  double strain = 0.02;        ///< of each sample

  void visit_parameters(const auto& visit) {
    visit("volume", volume);
    visit("pressure", pressure, "mmHg", mmHg);
    visit("edp", edp, "mmHg", mmHg);
    visit("qrs", qrs, "ms");
    visit("volume_curve", volume_curve);
    visit("strain", strain);
  }

  void validate() const;
};

/// Any of it may be missing. Numbers are of the left ventricle, in mm³, kPa and ms.
struct PatientData {
  std::optional<double> edv{}, esv{};             ///< the end-diastolic and end-systolic volumes
  std::optional<double> edp{};                    ///< the end-diastolic pressure
  std::optional<double> systolic{}, diastolic{};  ///< the pressures in the aorta
  std::optional<double> period{};                 ///< by default that of the curves, or the model's
  std::optional<double> qrs{};                    ///< the QRS duration
  std::optional<Table> ecg{};                     ///< as `read_ecg` gives it
  std::optional<Table> traces{};                  ///< as `read_traces` gives them
  std::optional<Table> strains{};                 ///< as `read_strains` gives them
  MeasurementErrors errors{};
};

/// Reads curves of pressure and volume from a CSV file, whose header names their units. The first
/// column of the result is time_ms, or the fraction of the cycle as "phase". The others are among
/// lv_pressure_mmhg, lv_volume_ml, rv_pressure_mmhg, rv_volume_ml and aorta_pressure_mmhg. A gap is
/// NaN. `notice` is told of each guess, and of the columns that are not used.
[[nodiscard]] Table read_traces(const std::filesystem::path& path,
                                const std::function<void(const std::string&)>& notice = {});

/// Reads strain curves likewise, from a row for each frame and AHA segment. The result has the
/// columns circumferential_K and longitudinal_K for each segment K with data, as fractions of the
/// length in the first frame.
[[nodiscard]] Table read_strains(const std::filesystem::path& path,
                                 const std::function<void(const std::string&)>& notice = {});

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/heart/detail/impl/patient_data.ipp"
#endif
