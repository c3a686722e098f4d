/// The last period of a closed circulation, whose ventricles may be walls.
#pragma once

#include "myofem/core/archive.hpp"
#include "myofem/coupling/detail/circulation/lumped_circuit.hpp"

#include <array>
#include <cmath>
#include <deque>
#include <optional>
#include <vector>

namespace myofem::detail {

class BloodHistory {
 public:
  LumpedCircuit circuit;
  std::deque<BloodState> states;  ///< the last is the present
  std::array<bool, 2> is_wall{};

  explicit BloodHistory(const ClosedLoopOptions& options);

  /// Advances a circulation without walls.
  void advance(double duration);

  /// As those of a `ClosedLoop::Ventricle`.
  [[nodiscard]] double preload(int side) const {
    return states.back().pressure[LumpedCircuit::ventricle_of(side) - 1];
  }
  template <Scalar T>
  [[nodiscard]] T inflow(int side, const T& pressure, double dt) const {
    const auto [in, out] =
        circuit.valve_flows(circuit.advance_vessels(states.back(), dt), side, pressure, dt);
    return dt * (in - out);
  }

  /// A wall has finished a step, or with a `dt` of zero a static solve. The circulation follows
  /// when all its walls have.
  void record_wall_step(int side, double pressure, double dt, double volume);

  [[nodiscard]] bool spans_period() const {
    return std::abs(states.back().time - states.front().time - circuit.options().period) < slack();
  }

  /// See `ClosedLoop::change`.
  [[nodiscard]] static double change(const std::deque<BloodState>& beat);

  /// See `ClosedLoop::settle`. With walls, the states must span a period.
  void settle();

  void persist(Archive& archive);

 private:
  struct WallStep {
    double pressure;
    double dt;
    double volume;
  };

  [[nodiscard]] double slack() const { return 1e-7 * circuit.options().period; }

  /// A side without a law or a wall has its lumped ventricle.
  void step(double dt, const std::array<std::optional<LinearVentricle>, 2>& laws = {});

  /// One beat in the steps of a recorded one. Each wall is a linear law through its recorded
  /// pressure and volume, so a beat that repeats is a fixed point whatever the slope. The slope
  /// only sets how fast that is reached. It takes the pressure as the fifth power of the volume in
  /// filling, and as its square in systole.
  void replay(const BloodHistory& recorded);

  /// The volumes after one lumped beat, which all constants affect.
  [[nodiscard]] std::vector<double> signature() const;

  std::array<std::optional<WallStep>, 2> wall_steps_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/coupling/detail/circulation/blood_history.ipp"
#endif
