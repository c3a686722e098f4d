/// A fitted beat beside its measurements: misfits, charts and tables.
#pragma once

#include "myofem/heart/detail/fitting/observations.hpp"
#include "myofem/io/file.hpp"
#include "myofem/io/plot.hpp"
#include "myofem/io/report.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// One line on how near the `values` are.
[[nodiscard]] inline std::string describe(const Observations& observe, const Vector& values) {
  std::vector<std::string> texts = observe.targets.comparisons(values);
  for (const auto& [key, curves] : observe.groups())
    texts.push_back(fmt::format("{}{} {:.3g}", key,
                                observe.curves[curves[0]].is_strain() ? "_without_drift" : "",
                                observe.targets.rms(values, curves)));
  return joined(texts, ", ");
}

inline void warn_of_drift(const Patient& patient, const Observations& observe,
                          const Vector& plain) {
  std::vector<std::string> names;
  double largest = 0.0;
  for (Index k = 0; k < count(observe.curves); ++k) {
    const std::string& name = observe.curves[k].name;
    const double drift = std::abs(observe.drift(plain, k));
    if (drift < 3.0 * patient.data.errors.strain || !patient.is_fitted(observe.curves[k])) continue;
    names.push_back(name.substr(name.find('_') + 1));
    largest = std::max(largest, drift);
  }
  if (names.empty()) return;
  Warnings::add(
      fmt::format("The strains of these segments end the beat up to {:.2f} from where they should: "
                  "{}. That was "
                  "taken as a drift of the tracking, and was not fitted.",
                  largest, joined(names, ", ")));
}

/// The root mean squares of the curves, from values without drift. It warns of all that was missed.
[[nodiscard]] inline NamedResults misfits(const Patient& patient, const Observations& observe,
                                          const Vector& plain) {
  const Vector values = observe.with_drift(plain);
  observe.targets.warn_of_misses(values);
  warn_of_drift(patient, observe, plain);
  NamedResults results;
  for (const auto& [key, curves] : observe.groups()) {
    const MeasuredCurve& first = observe.curves[curves[0]];
    const double rms = observe.targets.rms(values, curves);
    results.push_back({key, observe.targets.rms(plain, curves)});
    if (first.is_strain()) results.push_back({key + "_without_drift", rms});
    const double error = Observations::error_of(first, patient.data.errors);
    const bool is_pooled =
        patient.has_two && (key.starts_with("volume") || key.starts_with("pressure"));
    if (is_pooled || !patient.is_fitted(first) || !(rms > 2.0 * error)) continue;
    Warnings::add(
        fmt::format("The fit misses a curve: {} is {:.3g}, which is over twice the error of its "
                    "measurement, {:.3g}.",
                    results.back().key, rms, error));
  }
  return results;
}

/// The chart on which a curve goes, and its name there.
[[nodiscard]] inline std::pair<Plot, std::string> chart_of(const MeasuredCurve& curve,
                                                           bool is_fitted) {
  const std::string first = curve.name.substr(0, curve.name.find('_'));
  if (!curve.is_strain()) {
    const std::string name = first == "aorta" ? first
                             : first == "lv"  ? "left ventricle"
                                              : "right ventricle";
    if (curve.is_volume())
      return {{"Volume: fitted, and measured in dots", "time (ms)", "volume (mL)"}, name};
    return {{"Pressure: fitted, and measured in dots", "time (ms)", "pressure (mmHg)"}, name};
  }
  const int segment = std::stoi(curve.name.substr(first.size() + 1));
  const char* const ring = segment <= 6 ? "Basal" : segment <= 12 ? "Middle" : "Apical";
  return {{fmt::format("{} {} strain: {}, and measured in dots", ring, first,
                       is_fitted ? "fitted" : "predicted"),
           "time (ms)", "strain"},
          fmt::format("segment {}", segment)};
}

/// Draws each curve with its simulated one, and writes both to curves.csv.
inline void draw_curves(const Observations& observe, const LastBeat& beat, double shift,
                        double period, const std::filesystem::path& folder, Report& report) {
  std::vector<Plot> plots;
  std::string csv = "curve,time_ms,measured,simulated\n";
  for (Index k = 0; k < count(observe.curves); ++k) {
    const MeasuredCurve& curve = observe.curves[k];
    const std::vector<double> simulated = beat.sample(curve, curve.times, shift);
    for (Index i = 0; i < count(simulated); ++i)
      csv +=
          fmt::format("{},{:g},{},{}\n", curve.name, curve.times[i], curve.values[i], simulated[i]);
    const auto [chart, name] =
        chart_of(curve, observe.targets.weights[observe.targets.curves[k].first] > 0.0);
    auto plot = std::ranges::find(plots, chart.title, &Plot::title);
    if (plot == plots.end()) plot = plots.insert(plot, chart);
    std::vector<double> times;
    for (int i = 0; i <= 200; ++i)
      times.push_back(std::min(-shift, std::ranges::min(curve.times)) + i * period / 200);
    const int colour = count(plot->curves) / 2;
    plot->curves.push_back({times, beat.sample(curve, times, shift), name, false, colour});
    plot->curves.push_back({curve.times, curve.values, "", true, colour});
  }
  if (plots.empty()) return;
  write_file(folder / "curves.csv", csv);
  const auto order = [](const Plot& plot) {
    return plot.y_label == "strain" ? plot.title.substr(plot.title.find(' '), 2) : "";
  };
  std::ranges::stable_sort(plots, {}, order);
  for (const Plot& plot : plots) report.add_plot(plot);
  for (const std::string side : {"lv_", "rv_"}) {
    const MeasuredCurve* const p = find_curve(observe.curves, side + "p");
    const MeasuredCurve* const v = find_curve(observe.curves, side + "v");
    if (p == nullptr || v == nullptr) continue;
    Curve dots{.name = "measured", .dots = true};
    for (Index i = 0; i < count(p->times); ++i) {
      const auto same = std::ranges::find(v->times, p->times[i]);
      if (same == v->times.end()) continue;
      dots.x.push_back(v->values[same - v->times.begin()]);
      dots.y.push_back(p->values[i]);
    }
    report.add_plot({side == "lv_" ? "Left pressure-volume loop" : "Right pressure-volume loop",
                     "volume (mL)",
                     "pressure (mmHg)",
                     {{beat.table[v->name], beat.table[p->name], "fitted"}, dots}});
  }
}

/// Writes estimates to a CSV file, and adds them to the report as a table.
inline void list_estimates(const std::vector<Estimate>& estimates, const std::string& title,
                           const std::filesystem::path& file, Report& report) {
  std::string csv = "name,unit,value,lower,upper,determined\n";
  std::vector<std::vector<std::string>> rows{{"Name", "Value", "95 % interval"}};
  for (const auto& [name, value, lower, upper, unit, determined] : estimates) {
    csv += fmt::format("{},\"{}\",{},{},{},{}\n", name, unit, value, lower, upper,
                       determined ? "yes" : "no");
    rows.push_back({name, fmt::format("{:.4g} {}", value, unit),
                    determined ? fmt::format("{:.4g} to {:.4g}", lower, upper) : "not determined"});
  }
  write_file(file, csv);
  if (!estimates.empty()) report.add_table(title, rows);
}

/// The bull's-eye of the fitted segments, as fractions of their median.
inline void draw_contractility(const std::vector<Estimate>& parameters, Report& report) {
  constexpr std::string_view prefix = "contractility.segment_";
  SegmentValues values;
  values.fill(NAN);
  std::vector<double> known;
  for (const Estimate& estimate : parameters) {
    if (estimate.name.starts_with(prefix))
      known.push_back(values.at(std::stoi(estimate.name.substr(prefix.size())) - 1) =
                          estimate.value);
  }
  if (known.empty()) return;
  std::ranges::sort(known);
  for (double& value : values) value *= 100.0 / known[known.size() / 2];
  report.add_bullseye("Fitted contractility, relative to the median segment", "%", values);
}

}  // namespace myofem::detail
