/// A copy of a heart's circulation that replays recorded steps, and its derivatives.
#pragma once

#include "myofem/core/dual.hpp"
#include "myofem/coupling/detail/circulation/atrial_windkessel.hpp"
#include "myofem/coupling/detail/circulation/blood_history.hpp"
#include "myofem/mechanics/solid_results.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// How a step of the wall ended. The one that fills the cavities is static.
struct CircuitStep {
  double dt = 0.0;
  bool settles_first = false;  ///< as between two beats of a `Heart`
  std::vector<CavityState> cavities{};
  std::vector<double> slopes{};  ///< of each inflow in the pressure, which tell the open valves
};

class Circuit {
 public:
  using Number = Dual<double, 1>;

  explicit Circuit(const AtrialWindkessel& windkessel) : windkessel_(windkessel) {}
  /// It starts on the limit cycle that it has with lumped ventricles.
  explicit Circuit(const ClosedLoopOptions& options) : loop_(options) {
    loop_->settle();
    loop_->is_wall = {true, true};
  }

  /// Of the traces that `advance` returns.
  [[nodiscard]] std::vector<std::string> names() const {
    if (loop_) return LumpedCircuit::trace_names();
    return {"pressure_mmhg", "volume_ml", "aorta_pressure_mmhg"};
  }

  void begin(const CircuitStep& step) {
    if (step.settles_first) loop_->settle();
  }

  [[nodiscard]] double preload(int side) const {
    return loop_ ? loop_->preload(side) : windkessel_.preload();
  }
  [[nodiscard]] Number inflow(int side, double pressure, double dt) const {
    const Number p = Number::variable(pressure, 0);
    return loop_ ? loop_->inflow(side, p, dt) : windkessel_.inflow(p, dt);
  }

  Vector advance(double dt, const std::vector<CavityState>& cavities) {
    if (loop_) {
      for (int side = 0; side < 2; ++side)
        loop_->record_wall_step(side, cavities[side].pressure, dt, cavities[side].volume);
      const std::vector<double> row = loop_->circuit.traces(loop_->states.back());
      return Vector::Map(row.data(), count(row));
    }
    const auto [p, volume] = cavities[0];
    const double ejection = dt > 0.0 ? std::max(-windkessel_.inflow(p, dt) / dt, 0.0) : 0.0;
    if (dt > 0.0) windkessel_.advance(p, dt);
    return Vector{
        {p / mmHg, volume / mL,
         (windkessel_.vessels.arterial_pressure + windkessel_.vessels.impedance * ejection) /
             mmHg}};
  }

 private:
  AtrialWindkessel windkessel_{};
  std::optional<BloodHistory> loop_;
};

/// A directional derivative of a circuit, as the central difference of two that are `span` apart.
/// Their equations are explicit and cheap.
class CircuitChange {
 public:
  CircuitChange(Circuit more, Circuit less, double span)
      : more_(std::move(more)), less_(std::move(less)), span_(span) {}

  /// Begins a step, and returns the change of each inflow at the recorded pressure. In a static
  /// step that is the change of the preload.
  [[nodiscard]] std::vector<double> begin(const CircuitStep& step) {
    more_.begin(step);
    less_.begin(step);
    std::vector<double> changes(step.cavities.size());
    for (int side = 0; side < count(changes); ++side)
      changes[side] = (supply(more_, step, side) - supply(less_, step, side)) / span_;
    return changes;
  }

  /// Ends it with these changes of the cavities, and returns those of the traces.
  [[nodiscard]] Vector advance(const CircuitStep& step, const std::vector<CavityState>& changes) {
    const auto advance = [&](Circuit& circuit, double h) {
      std::vector<CavityState> moved = step.cavities;
      for (int side = 0; side < count(moved); ++side) {
        moved[side].pressure += h * changes[side].pressure;
        moved[side].volume += h * changes[side].volume;
      }
      return circuit.advance(step.dt, moved);
    };
    return (advance(more_, 0.5 * span_) - advance(less_, -0.5 * span_)) / span_;
  }

 private:
  /// A valve that is about to open or shut stays as it was recorded. A ventricle at rest lies
  /// exactly on such a kink.
  [[nodiscard]] static double supply(const Circuit& circuit, const CircuitStep& step, int side) {
    if (step.dt == 0.0) return circuit.preload(side);
    const double p = step.cavities[side].pressure;
    for (const double nudge : {0.0, 1e-3 * kPa, -1e-3 * kPa}) {
      const Circuit::Number inflow = circuit.inflow(side, p + nudge, step.dt);
      if (std::abs(inflow.derivative(0) - step.slopes[side]) <= 1e-2 * std::abs(step.slopes[side]))
        return inflow.value() - nudge * inflow.derivative(0);
    }
    return circuit.inflow(side, p, step.dt).value();
  }

  Circuit more_;
  Circuit less_;
  double span_;
};

}  // namespace myofem::detail
