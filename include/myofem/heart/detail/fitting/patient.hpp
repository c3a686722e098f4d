/// A patient's measurements, once they have been checked against each other and against the mesh.
#pragma once

#include "myofem/core/warnings.hpp"
#include "myofem/electro/ecg_analysis.hpp"
#include "myofem/heart/anatomy.hpp"
#include "myofem/heart/detail/fitting/measured_curves.hpp"
#include "myofem/mechanics/cavity_volume.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

struct Patient {
  PatientData data;
  bool has_two;
  double cavity;                        ///< of the mesh's left ventricle, in mm³
  std::vector<MeasuredCurve> curves{};  ///< with their times in ms
  double period = 0.0;
  /// As in the `data`, or else as the curves show them.
  std::optional<double> edv{}, esv{}, edp{}, peak_pressure{};
  double onset = 0.0;  ///< about when, in the time of the curves, the ventricles are stimulated

  Patient(PatientData given, const Anatomy& anatomy, double usual_period)
      : data(std::move(given)),
        has_two(!anatomy.labels.endo_rv.empty()),
        cavity(cavity_volume(anatomy.mesh, anatomy.labels.endo_lv)) {
    check_numbers();
    if (data.traces) add_curves(*data.traces, curves);
    if (data.strains) add_curves(*data.strains, curves);
    if (!has_two && has("rv_"))
      throw InputError("The traces are also of a right ventricle, but this heart has none.");
    find_period(usual_period);
    find_onset();
    take_volumes();
    take_pressures();
    take_ecg();
    if (!(data.edv || data.esv || data.edp || data.systolic || data.qrs) && curves.empty())
      throw InputError(
          "There is no measurement to fit: no volume, pressure, strain or QRS duration.");
  }

  /// Whether the name of a curve starts so.
  [[nodiscard]] bool has(std::string_view start) const {
    return find_curve(curves, start) != nullptr;
  }
  [[nodiscard]] bool has_strains() const { return has("circumferential") || has("longitudinal"); }
  /// Whether anything shows how far the wall contracts.
  [[nodiscard]] bool shows_ejection() const {
    return data.esv || has("lv_v") || has("rv_v") || has_strains();
  }
  [[nodiscard]] bool shows_afterload() const {
    return data.systolic || has("lv_p") || has("aorta");
  }
  /// The longitudinal strains are kept back as a check, unless there are no others.
  [[nodiscard]] bool is_fitted(const MeasuredCurve& curve) const {
    return !curve.name.starts_with("longitudinal") || !has("circumferential");
  }

 private:
  /// Refuses unless the first is below the second. Both are in `unit`, of which one is `scale`.
  static void require_below(const char* first, std::optional<double> a, const char* second,
                            std::optional<double> b, const char* unit, double scale) {
    if (!a || !b || *a < *b) return;
    throw InputError(fmt::format("The {}, {:g} {}, is not below the {}, {:g} {}.", first,
                                 *a / scale, unit, second, *b / scale, unit));
  }
  static void require_near(const char* name, std::optional<double> given, const char* source,
                           double shown, double tolerance, const char* unit, double scale) {
    if (!given || std::abs(*given - shown) <= tolerance) return;
    throw InputError(fmt::format("The {}, {:.4g} {}, contradicts the {}, which gives {:.4g} {}.",
                                 name, *given / scale, unit, source, shown / scale, unit));
  }
  static void require_within(const char* name, std::optional<double> value, double least,
                             double most, const char* unit, double scale) {
    if (!value || (*value >= least * scale && *value <= most * scale)) return;
    throw InputError(
        fmt::format("The {} is {:g} {}, but must be from {:g} to {:g} {}. Check its unit.", name,
                    *value / scale, unit, least, most, unit));
  }

  void check_numbers() const {
    data.errors.validate();
    if (data.systolic.has_value() != data.diastolic.has_value())
      throw InputError("A blood pressure needs both its systolic and its diastolic value.");
    require_positive("The EDV", data.edv.value_or(1.0));
    require_positive("The ESV", data.esv.value_or(1.0));
    require_below("ESV", data.esv, "EDV", data.edv, "mL", mL);
    require_below("diastolic pressure", data.diastolic, "systolic pressure", data.systolic, "mmHg",
                  mmHg);
    require_below("end-diastolic pressure (EDP)", data.edp, "diastolic pressure of the aorta",
                  data.diastolic, "mmHg", mmHg);
    require_within("systolic pressure", data.systolic, 40.0, 300.0, "mmHg", mmHg);
    require_within("diastolic pressure", data.diastolic, 15.0, 200.0, "mmHg", mmHg);
    require_within("end-diastolic pressure (EDP)", data.edp, 0.5, 50.0, "mmHg", mmHg);
    require_within("QRS duration", data.qrs, 40.0, 300.0, "ms", ms);
  }

  void find_period(double usual) {
    const std::optional<MeasuredCurve> lead = leading_curve(curves);
    const std::optional<double> shown = lead ? lead->period() : std::nullopt;
    period = data.period.value_or(shown.value_or(usual));
    require_within(data.period ? "heart rate" : "heart rate of the curves", 60.0 * second / period,
                   20.0, 220.0, "beats a minute", 1.0);
    // A single beat may have been cut short in diastole.
    if (shown && (*shown > period || lead->systoles().size() > 1)) {
      require_near("heart rate", 1.0 / period, "cycle of the curves", 1.0 / *shown, 0.15 / *shown,
                   "beats a minute", 1.0 / (60.0 * second));
    }
    if (!data.period && !shown && !curves.empty()) {
      Warnings::add(
          fmt::format("The curves do not show the heart rate, so {:g} beats a minute are assumed.",
                      60.0 * second / period));
    }
    for (MeasuredCurve& curve : curves) {
      if (!std::exchange(curve.by_phase, false)) continue;
      curve.first_frame *= period;
      for (double& time : curve.times) time *= period;
    }
  }

  void find_onset() {
    std::optional<MeasuredCurve> lead = leading_curve(curves);
    if (!lead) return;
    // It may start in the middle of the change that is looked for.
    for (Index k = 0, n = count(lead->times); k < n && lead->systoles().empty(); ++k) {
      lead->times.push_back(lead->times[k] + period);
      lead->values.push_back(lead->values[k]);
    }
    const std::vector<double> systoles = lead->systoles();
    // So long after the stimulus the default hearts are halfway.
    const double halfway = lead->name.find("v_p") != std::string::npos ? 50.0 * ms
                           : lead->name.starts_with("aorta")           ? 120.0 * ms
                                                                       : 190.0 * ms;
    if (!systoles.empty()) onset = std::remainder(systoles[0] - halfway, period);
  }

  void take_volumes() {
    edv = data.edv;
    esv = data.esv;
    if (const MeasuredCurve* curve = find_curve(curves, "lv_v");
        curve != nullptr && count(curve->values) >= 8) {
      const double tolerance = 0.15 * curve->greatest() * mL;
      require_near("EDV", edv, "volume curve", curve->greatest() * mL, tolerance, "mL", mL);
      require_near("ESV", esv, "volume curve", curve->least() * mL, tolerance, "mL", mL);
      edv = edv.value_or(curve->greatest() * mL);
      esv = esv.value_or(curve->least() * mL);
    }
    if (edv.value_or(cavity) > 2.0 * cavity || edv.value_or(cavity) < 0.5 * cavity) {
      throw InputError(
          fmt::format("The EDV, {:.4g} mL, contradicts the mesh, whose left cavity holds {:.4g} "
                      "mL. Check the units of both.",
                      edv.value_or(0.0) / mL, cavity / mL));
    }
    if (!edv) require_below("ESV", esv, "largest EDV that the mesh allows", 1.5 * cavity, "mL", mL);
  }

  void take_pressures() {
    edp = data.edp;
    peak_pressure = data.systolic;
    if (const MeasuredCurve* curve = find_curve(curves, "aorta")) {
      require_within("peak of the aortic pressure curve", curve->greatest(), 40.0, 300.0, "mmHg",
                     1.0);
      require_near("systolic pressure", data.systolic, "aortic pressure curve",
                   curve->greatest() * mmHg, 25.0 * mmHg, "mmHg", mmHg);
      peak_pressure = curve->greatest() * mmHg;
    }
    const MeasuredCurve* const curve = find_curve(curves, "lv_p");
    if (curve == nullptr || count(curve->times) < 8) return;
    require_within("peak of the left ventricle's pressure curve", curve->greatest(), 40.0, 350.0,
                   "mmHg", 1.0);
    if (peak_pressure.value_or(0.0) > (curve->greatest() + 15.0) * mmHg)
      require_below("systolic pressure", peak_pressure,
                    "peak of the left ventricle's pressure curve", curve->greatest() * mmHg, "mmHg",
                    mmHg);
    peak_pressure = peak_pressure.value_or(curve->greatest() * mmHg);
    const auto distance = [&](double time) {
      return std::abs(std::remainder(time - onset + 5.0 * ms, period));
    };
    const double shown =
        curve->values[std::ranges::min_element(curve->times, {}, distance) - curve->times.begin()];
    if (shown > 0.4 * curve->greatest()) return;  // a gap hides the end of diastole
    require_near("end-diastolic pressure (EDP)", edp, "pressure curve", shown * mmHg, 12.0 * mmHg,
                 "mmHg", mmHg);
    edp = edp.value_or(std::clamp(shown, 2.0, 40.0) * mmHg);
  }

  void take_ecg() {
    if (data.ecg) {
      const double shown = measure_ecg(*data.ecg).qrs;
      require_near("QRS duration", data.qrs, "ECG", shown, 30.0 * ms, "ms", ms);
      data.qrs = data.qrs.value_or(shown);
    }
    if (has_two || !data.qrs) return;
    Warnings::add(
        "One ventricle has no ECG, so the measured one and the QRS duration are not used.");
    data.qrs.reset();
    data.ecg.reset();
  }
};

}  // namespace myofem::detail
