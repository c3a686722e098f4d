/// The pressure-volume loop of a left ventricle, and the measures of its beat.
#pragma once

#include "myofem/anatomy/ventricle_shape.hpp"
#include "myofem/core/units.hpp"
#include "myofem/fem/stored_places.hpp"
#include "myofem/io/plot.hpp"
#include "myofem/io/table.hpp"
#include "myofem/mechanics/solid.hpp"

#include <algorithm>
#include <utility>

namespace myofem {

/// Volumes are the extremes over the beat. Changes of shape are fractions, from the first record to
/// the end of ejection; `VentricleShape` defines what changes.
struct BeatMeasures {
  double end_diastolic_volume = 0.0;  ///< mm³
  double end_systolic_volume = 0.0;   ///< mm³
  double ejection_fraction = 0.0;
  double peak_pressure = 0.0;  ///< kPa
  double long_axis_shortening = 0.0;
  double wall_thickening = 0.0;
  double twist = 0.0;  ///< radians
  double wall_volume_change = 0.0;
};

/// Follows a wall whose endocardium encloses a cavity, from the end of diastole.
class Beat {
 public:
  explicit Beat(const Solid<3>& wall, VentricleLabels labels = {})
      : labels_(std::move(labels)),
        relaxed_(wall.displacement()),
        contracted_(relaxed_),
        contracted_volume_(wall.cavity(labels_.endo).volume) {
    record(wall);
  }

  void record(const Solid<3>& wall) {
    const CavityState cavity = wall.cavity(labels_.endo);
    trace_.add_row({wall.time(), cavity.pressure / mmHg, cavity.volume / mL});
    // With both valves shut the volume wavers by the solver's tolerance, while the shape moves on.
    if (cavity.volume < (1.0 - 1e-4) * contracted_volume_) {
      contracted_volume_ = cavity.volume;
      contracted_ = wall.displacement();
    }
  }

  /// The columns are time_ms, pressure_mmhg and volume_ml.
  [[nodiscard]] const Table& trace() const { return trace_; }

  [[nodiscard]] Plot loop() const {
    return {"Pressure-volume loop",
            "volume (mL)",
            "pressure (mmHg)",
            {{.x = trace_["volume_ml"], .y = trace_["pressure_mmhg"]}}};
  }

  [[nodiscard]] BeatMeasures measures() const {
    const auto [smallest, largest] = std::ranges::minmax(trace_["volume_ml"]);
    const VentricleShape before = measure_shape(relaxed_, labels_);
    const VentricleShape after = measure_shape(contracted_, labels_);
    return {.end_diastolic_volume = largest * mL,
            .end_systolic_volume = smallest * mL,
            .ejection_fraction = 1.0 - smallest / largest,
            .peak_pressure = std::ranges::max(trace_["pressure_mmhg"]) * mmHg,
            .long_axis_shortening = 1.0 - after.length / before.length,
            .wall_thickening = after.wall_thickness / before.wall_thickness - 1.0,
            .twist = after.twist - before.twist,
            .wall_volume_change = after.wall_volume / before.wall_volume - 1.0};
  }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) {
    detail::persist_field(archive, "relaxed", relaxed_);
    detail::persist_field(archive, "contracted", contracted_);
    archive.value("contracted volume", contracted_volume_);
    trace_.persist(archive);
  }

 private:
  VentricleLabels labels_;
  Field<3> relaxed_;
  Field<3> contracted_;
  double contracted_volume_;
  Table trace_{"time_ms", "pressure_mmhg", "volume_ml"};
};

}  // namespace myofem
