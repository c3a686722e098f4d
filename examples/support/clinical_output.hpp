/// What the examples of a heart write for a cardiologist.
#pragma once

#include <myofem/anatomy/segments.hpp>
#include <myofem/coupling/beat.hpp>
#include <myofem/coupling/closed_loop.hpp>
#include <myofem/electro/beat_maps.hpp>
#include <myofem/io/report.hpp>
#include <myofem/io/vtk.hpp>

#include "example.hpp"

#include <cmath>
#include <string>
#include <vector>

/// The keys begin with `prefix`.
inline void report_pump(Example& example, const std::string& prefix,
                        const myofem::PumpMeasures& pump) {
  using namespace myofem;
  example.report(prefix + "edv_ml", pump.end_diastolic_volume / mL);
  example.report(prefix + "esv_ml", pump.end_systolic_volume / mL);
  example.report(prefix + "stroke_volume_ml", pump.stroke_volume / mL);
  example.report(prefix + "ejection_fraction_percent", 100 * pump.ejection_fraction);
  example.report(prefix + "peak_pressure_mmhg", pump.peak_pressure / mmHg);
  example.report(prefix + "dp_dt_max_mmhg_per_s", pump.peak_pressure_rate * second / mmHg);
  example.report(prefix + "stroke_work_j", pump.stroke_work / joule);
}

/// The time and some columns, each under a new name.
inline myofem::Table traces(const myofem::Table& table,
                            const std::vector<std::pair<std::string, std::string>>& columns) {
  std::vector<std::string> names{"time_ms"};
  for (const auto& column : columns) names.push_back(column.second);
  myofem::Table result(names);
  for (int k = 0; k < table.rows(); ++k) {
    std::vector row{table["time_ms"][k]};
    for (const auto& column : columns) row.push_back(table[column.first][k]);
    result.add_row(row);
  }
  return result;
}

/// Of the last beat. `blood` is the volume that the loop started with.
inline void report_circulation(Example& example, const myofem::ClosedLoop& loop, double blood) {
  using namespace myofem;
  const Table beat = loop.last_beat();
  write_csv(example.path("circulation.csv"), beat);
  Report& page = example.page();
  for (const std::string side : {"lv_", "rv_"}) {
    report_pump(example, side, measure_pump(beat, side));
    page.add_loop("Pressure-volume loops", beat, side + "volume_ml", side + "pressure_mmhg",
                  "volume (mL)", "pressure (mmHg)");
  }
  page.add_traces("Left heart",
                  traces(beat, {{"lv_pressure_mmhg", "ventricle"},
                                {"aorta_pressure_mmhg", "aorta"},
                                {"la_pressure_mmhg", "atrium"}}),
                  "pressure (mmHg)");
  page.add_traces("Right heart",
                  traces(beat, {{"rv_pressure_mmhg", "ventricle"},
                                {"pulmonary_artery_pressure_mmhg", "artery"},
                                {"ra_pressure_mmhg", "atrium"}}),
                  "pressure (mmHg)");
  page.add_traces("Ventricles", traces(beat, {{"lv_volume_ml", "left"}, {"rv_volume_ml", "right"}}),
                  "volume (mL)");
  const auto [diastolic, systolic] = std::ranges::minmax(beat["aorta_pressure_mmhg"]);
  example.report("aortic_systolic_mmhg", systolic);
  example.report("aortic_diastolic_mmhg", diastolic);
  example.report("last_change_percent", 100 * loop.change().value_or(NAN));
  example.report("blood_volume_drift", std::abs(loop.blood_volume() / blood - 1));
}

/// Strains at the end of systole, and times of `activation` since the `stimulus`.
inline void report_segments(Example& example, const myofem::AhaSegments& segments,
                            const myofem::Beat& beat, const myofem::Field<3>& activation,
                            double stimulus) {
  using namespace myofem;
  const auto since = [&](double time) {
    return time == never ? never : std::max(0.0, time - stimulus);
  };
  const Field<3> map(activation.space(), activation.values().unaryExpr(since), activation.name());
  const SegmentValues times = segments.means(map, never);
  WallMotion motion = segments.motion(beat.end_diastole(), beat.end_systole());
  Table table{"segment", "longitudinal_strain_percent", "circumferential_strain_percent",
              "activation_ms"};
  for (int k = 0; k < 17; ++k) {
    const double along = motion.longitudinal[k] *= 100;
    const double around = motion.circumferential[k] *= 100;
    if (!std::isnan(along))
      table.add_row({k + 1.0, along, around, std::isnan(times[k]) ? never : times[k]});
  }
  write_csv(example.path("segments.csv"), table);
  write_vtu(example.path("activation.vtu"), {map});
  Report& page = example.page();
  page.set_view(-segments.axes().down, segments.axes().anterior);
  page.set_unit("activation", "kPa");
  page.add_map(map, "ms");
  page.add_bullseye("Longitudinal strain", "%", motion.longitudinal);
  page.add_bullseye("Circumferential strain", "%", motion.circumferential);
  page.add_bullseye("Activation time", "ms", times);
  example.report("global_longitudinal_strain_percent", 100 * motion.global_longitudinal);
  example.report("global_circumferential_strain_percent", 100 * motion.global_circumferential);
  example.report("twist_deg", motion.twist / degree);
}
