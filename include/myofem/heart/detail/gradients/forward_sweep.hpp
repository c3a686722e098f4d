/// Forward sensitivities: the derivative of a heart's state in each parameter, step by step.
#pragma once

#include "myofem/heart/detail/gradients/linear_part.hpp"
#include "myofem/heart/detail/gradients/variation.hpp"
#include "myofem/mechanics/detail/sensitivity/linear_unloading.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace myofem::detail {

class ForwardSweep {
 public:
  /// The derivatives in one parameter.
  struct Direction {
    std::string name;
    Variation variation;
    CircuitChange circuit;
    WallChange wall;
    Table traces;
    Eigen::MatrixXd muscle{};  ///< the contraction model's `outcome`, or its input
    Vector stretch{};          ///< of the fibres in the wall
    Vector assumed{};          ///< the stretch that the model was last given
    Vector rate{};             ///< of the stretch in the last step
    Predictor predictor{};
    DriveChange drive{};
    Eigen::MatrixXd output{};  ///< the activation and the active stiffness that the wall is given
  };

  BeatRecord record;

  ForwardSweep(BeatingHeart& heart, const std::vector<std::string>& parameters,
               const TraceOptions& options, std::optional<double> tolerance)
      : record(heart, options),
        system_(record.wall().linear_solver(), record.model().sharing(),
                tolerance.value_or(record.wall().tolerance())) {
    for (const std::string& name : parameters) {
      const Variation variation(record, name);
      directions_.push_back(
          {name, variation, variation.circuit(), WallChange(record), Table(record.traces.names())});
      if (variation.maps() != nullptr && !wave_) wave_.emplace(record);
    }
    if (record.shape) unload();
    fill();
    record.after_step = [this](const BeatStep& step) { advance(step); };
  }

  [[nodiscard]] const Direction& direction(const std::string& name) const {
    record.require_whole();
    const auto found = std::ranges::find(directions_, name, &Direction::name);
    if (found != directions_.end()) return *found;
    throw InputError(fmt::format("BeatSensitivities: \"{}\" is not among its parameters.", name));
  }

 private:
  [[nodiscard]] Index points() const { return record.model().body.point_count(); }

  void unload() {
    const LinearStep step = inflation(record);
    step.tangent(system_.matrix);
    for (Direction& d : directions_) {
      if (!d.variation.moves_shape()) continue;
      std::tie(d.wall.shape, d.wall.unknowns) =
          LinearUnloading(step, system_).change(d.variation.inflation_change(step));
      d.wall.strain = step.body().strain_change(d.wall.unknowns, d.wall.shape);
    }
  }

  void fill() {
    start(record.filling.contraction);
    follow_wall(record.filling);
    start(record.start);
    for (Direction& d : directions_) d.rate.setZero(points());
  }

  /// Puts the contraction model in its initial state.
  void start(const ContractionStep& step) {
    const Eigen::MatrixXd slope = start_slope(record.contraction(), step);
    const Vector stretch = step.inputs.col(ContractionTables::stretch).head(points());
    for (Direction& d : directions_) {
      d.assumed = d.stretch = d.wall.strain.col(0).cwiseQuotient(stretch);
      d.muscle = d.variation.contraction(step).value_or(0.0 * slope);
      d.muscle.topRows(points()) += d.stretch.asDiagonal() * slope.topRows(points());
    }
  }

  void advance(const BeatStep& step) {
    const double dt = step.dt();
    if (directions_.empty()) return;
    if (wave_) wave_->begin(step);
    for (Direction& d : directions_) {
      if (const MapChange* maps = d.variation.maps()) d.drive = wave_->change(*maps);
      const Vector before = std::exchange(d.assumed, d.stretch);
      if (record.parts.extrapolates) {
        d.assumed += dt * d.rate;
        d.rate = (d.assumed - before) / dt;
      }
      d.muscle.topRightCorner(points(), 2) << d.assumed, d.rate;
    }
    linearise(record.contraction(), step.contraction, [&](PackJacobians& jacobians, Index row) {
      for (Direction& d : directions_) jacobians.apply(d.muscle, d.drive, row);
    });
    for (Direction& d : directions_) {
      if (const auto change = d.variation.contraction(step.contraction)) d.muscle += *change;
    }
    follow_wall(step);
    const Vector stretch = record.model().body.fibre_stretch(step.parts.back().x);
    for (Direction& d : directions_) {
      const Vector before = std::exchange(d.stretch, d.wall.strain.col(0).cwiseQuotient(stretch));
      d.rate = (d.stretch - before) / dt;
    }
  }

  void follow_wall(const BeatStep& step) {
    std::optional<Eigen::MatrixXd> plain;
    for (Direction& d : directions_) {
      d.output = record.contractility.asDiagonal() * d.muscle.topRightCorner(points(), 2);
      const Vector* const factors = d.variation.contractility();
      if (factors == nullptr) continue;
      if (!plain) plain = record.plain_output(step);
      d.output += factors->asDiagonal() * *plain;
    }
    for (int k = 0; k < count(step.parts); ++k) {
      const WallPart& part = step.parts[k];
      const CircuitStep& blood = record.circuit_steps[part.row];
      const LinearPart linear(record, step, k, system_);
      const bool in_time = blood.dt > 0.0;
      for (Direction& d : directions_) {
        // The static solve has no active stiffness.
        linear.advance({d.output.col(0), (in_time ? 1.0 : 0.0) * d.output.col(1), d.assumed},
                       d.circuit.begin(blood), d.variation.wall(),
                       in_time ? d.predictor.predict(blood.dt, system_.sharing) : Vector(), d.wall);
        in_time ? d.predictor.record(blood.dt, d.wall.unknowns)
                : d.predictor.restart(d.wall.unknowns);
        add_row(d.traces, record.traces["time_ms"][part.row],
                d.circuit.advance(blood, d.wall.cavities),
                record.wall_traces.change(part.x, d.wall.unknowns));
      }
    }
  }

  LinearSystem system_;
  std::optional<LinearWave> wave_;
  std::vector<Direction> directions_;
};

}  // namespace myofem::detail
