/// What the instruments that measured a patient would show of a simulated beat.
#pragma once

#include "myofem/heart/detail/fitting/last_beat.hpp"
#include "myofem/heart/detail/fitting/patient.hpp"
#include "myofem/heart/detail/fitting/targets.hpp"
#include "myofem/heart/detail/report/pump_results.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

class Observations {
 public:
  std::vector<MeasuredCurve> curves;  ///< all within one cycle
  Targets targets;
  /// The rows that a user sees. The others serve the fit.
  const Index measures = count(targets.keys) - 2;

  /// `shift` is about what "time_shift" will be. A Windkessel that `repeats` is to end its beat at
  /// the pressure at which it began.
  Observations(const Patient& patient, double shift, bool repeats)
      : curves(patient.curves), targets(keys_of(patient.has_two)), has_two_(patient.has_two) {
    add_numbers(patient);
    add_extremes(patient);
    if (repeats) targets.assume("aortic drift", 0.0, 0.5);
    const MeasurementErrors& errors = patient.data.errors;
    const auto fold = [&](double& time) {
      time -= patient.period * std::floor((time + shift + 20.0 * ms) / patient.period);
    };
    for (MeasuredCurve& curve : curves) {
      const double span = curve.times.back() - curve.first_frame;
      const Vector since =
          Vector::Map(curve.times.data(), count(curve.times)).array() - curve.first_frame;
      const bool returns =
          curve.is_strain() && span > 0.8 * patient.period && count(curve.times) >= 8;
      ramps_.emplace_back(returns ? Vector(since / span) : Vector());
      fold(curve.first_frame);
      std::ranges::for_each(curve.times, fold);
      // The errors of tracking accumulate, so a strain curve tells less than its samples suggest.
      const double independent = !patient.is_fitted(curve) ? 0.0 : curve.is_strain() ? 4.0 : 40.0;
      targets.add_curve(curve.values, error_of(curve, errors), independent);
    }
  }

  [[nodiscard]] static double error_of(const MeasuredCurve& curve,
                                       const MeasurementErrors& errors) {
    if (curve.is_strain()) return errors.strain;
    return curve.is_volume() ? errors.volume_curve * curve.greatest() : errors.pressure / mmHg;
  }

  /// The key of a measure of the left ventricle.
  [[nodiscard]] std::string left(const std::string& key) const {
    return has_two_ ? "lv_" + key : key;
  }

  /// A value for each row of the `targets`.
  [[nodiscard]] Vector operator()(const LastBeat& beat, double shift) const {
    const NoWarnings quiet;
    Vector values = Vector::Constant(targets.measured.size(), NAN);
    const auto set = [&](const std::string& key, double value) {
      if (targets.row(key) < count(targets.keys)) values[targets.row(key)] = value;
    };
    NamedResults pumps;
    add_pump(pumps, beat.table, "lv_");
    if (has_two_) add_pump(pumps, beat.table, "rv_");
    for (const NamedResult& result : pumps)
      set(has_two_ ? result.key : result.key.substr(3), result.value.value_or(NAN));
    const std::vector<double>& aorta = beat.table["aorta_pressure_mmhg"];
    set("aortic_systolic_mmhg", std::ranges::max(aorta));
    set("aortic_diastolic_mmhg", std::ranges::min(aorta));
    set("aortic drift", aorta.back() - aorta.front());
    if (has_two_) set("lungs", mean_in_lungs(beat.table));
    for (Index k = 0; k < count(curves); ++k) {
      const auto [first, size] = targets.curves[k];
      values.segment(first, size) =
          Vector::Map(beat.sample(curves[k], curves[k].times, shift).data(), size);
    }
    return values;
  }

  /// What the tracking of a strain has gained by its last frame, beyond the simulated `values`.
  [[nodiscard]] double drift(const Vector& values, Index curve) const {
    const Index last = targets.curves[curve].first + targets.curves[curve].size - 1;
    return ramps_[curve].size() > 0 ? or_zero(targets.measured[last] - values[last]) : 0.0;
  }
  /// Those values with that drift, as a ramp in time. A heart ends its beat as it began it, so no
  /// parameter may explain a strain that does not.
  [[nodiscard]] Vector with_drift(Vector values) const {
    for (Index k = 0; k < count(curves); ++k)
      values.segment(targets.curves[k].first, ramps_[k].size()) += drift(values, k) * ramps_[k];
    return values;
  }

  [[nodiscard]] static double mean_in_lungs(const Table& beat) {
    return Vector::Map(beat["pulmonary_veins_pressure_mmhg"].data(), beat.rows()).mean();
  }

  /// The curves that share each key of a root mean square.
  [[nodiscard]] std::vector<std::pair<std::string, std::vector<Index>>> groups() const {
    std::vector<std::pair<std::string, std::vector<Index>>> result;
    const auto add = [&](const std::string& key, Index k) {
      auto found =
          std::ranges::find_if(result, [&](const auto& group) { return group.first == key; });
      if (found == result.end()) found = result.insert(found, {key, {}});
      found->second.push_back(k);
    };
    for (Index k = 0; k < count(curves); ++k) {
      const std::string& name = curves[k].name;
      std::string key = name.substr(0, name.rfind('_')) + "_rms";
      if (!curves[k].is_strain()) key += name.substr(name.rfind('_'));
      const bool has_side = name.starts_with("lv_") || name.starts_with("rv_");
      if (has_side) add(key.substr(3), k);
      if (!has_side || has_two_) add(key, k);
    }
    return result;
  }

 private:
  [[nodiscard]] static std::vector<std::string> keys_of(bool has_two) {
    std::vector<std::string> keys;
    for (const std::string side : has_two ? std::vector{"lv_", "rv_"} : std::vector{""}) {
      for (const char* key : {"edv_ml", "esv_ml", "stroke_volume_ml", "ejection_fraction_percent",
                              "end_diastolic_pressure_mmhg", "peak_pressure_mmhg",
                              "dp_dt_max_mmhg_per_s", "stroke_work_j"})
        keys.push_back(side + key);
    }
    keys.insert(keys.end(),
                {"aortic_systolic_mmhg", "aortic_diastolic_mmhg", "aortic drift", "lungs"});
    return keys;
  }

  void add_numbers(const Patient& patient) {
    const PatientData& data = patient.data;
    const auto volume = [&](const char* key, const char* name, std::optional<double> v) {
      if (v)
        targets.meet(left(key), *v / mL, data.errors.volume * *v / mL,
                     {0, name, "mL", 0.02 * *v / mL});
    };
    const auto pressure = [&](const std::string& key, const char* name, std::optional<double> p,
                              double error) {
      if (p) targets.meet(key, *p / mmHg, error / mmHg, {0, name, "mmHg", 3.0});
    };
    volume("edv_ml", "EDV", data.edv);
    volume("esv_ml", "ESV", data.esv);
    pressure(left("end_diastolic_pressure_mmhg"), "EDP", data.edp, data.errors.edp);
    pressure("aortic_systolic_mmhg", "systolic pressure", data.systolic, data.errors.pressure);
    pressure("aortic_diastolic_mmhg", "diastolic pressure", data.diastolic, data.errors.pressure);
    if (!patient.edp && patient.edv) targets.assume(left("end_diastolic_pressure_mmhg"), 10.0, 4.0);
    if (patient.shows_ejection() && !patient.shows_afterload()) {
      Warnings::add(
          "No pressure was measured, so 120/75 mmHg is assumed. The contractility and the stroke "
          "work are only as good as that.");
      targets.assume("aortic_systolic_mmhg", 120.0, 15.0, 2.0);
      targets.assume("aortic_diastolic_mmhg", 75.0, 10.0, 2.0);
    }
  }

  /// Least squares would round off the ends of a volume curve, and with them its ejection fraction.
  /// So they count again, as closely as the curve is smooth.
  void add_extremes(const Patient& patient) {
    const MeasuredCurve* const curve = find_curve(curves, "lv_v");
    if (curve == nullptr || count(curve->values) < 8) return;
    const double error = error_of(*curve, patient.data.errors);
    const double closeness = std::max(error / 6.0, 2.0 * curve->roughness());
    if (!patient.data.edv) targets.assume(left("edv_ml"), curve->greatest(), error, closeness);
    if (!patient.data.esv) targets.assume(left("esv_ml"), curve->least(), error, closeness);
  }

  bool has_two_;
  std::vector<Vector> ramps_;  // from 0 to 1 over a curve that may drift, and else empty
};

}  // namespace myofem::detail
