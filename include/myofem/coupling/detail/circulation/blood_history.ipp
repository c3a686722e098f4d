/// The definitions of coupling/detail/circulation/blood_history.hpp.
#pragma once

#include "myofem/coupling/detail/circulation/blood_history.hpp"

#include "myofem/core/detail/state/clock.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace myofem::detail {

MYOFEM_INLINE BloodHistory::BloodHistory(const ClosedLoopOptions& options)
    : circuit(options), states{circuit.first_state()} {}

MYOFEM_INLINE void BloodHistory::advance(double duration) {
  const int steps = step_count(duration, std::min(circuit.options().step, circuit.longest_step()));
  for (int k = 0; k < steps; ++k) step(duration / steps);
}

MYOFEM_INLINE void BloodHistory::record_wall_step(int side, double pressure, double dt,
                                                  double volume) {
  if (dt == 0.0) {
    BloodState now = states.back();
    now.pressure[LumpedCircuit::ventricle_of(side)] = pressure;
    now.volume[LumpedCircuit::ventricle_of(side)] = volume;
    states = {now};
    return;
  }
  if (dt > circuit.longest_step()) {
    throw InputError(
        fmt::format("The circulation is unstable at steps of {:g} ms. Take {:.3g} ms at most.", dt,
                    circuit.longest_step()));
  }
  const std::optional<WallStep>& other = wall_steps_[1 - side];
  if (wall_steps_[side] || (other && other->dt != dt)) {
    throw InputError(
        "The ventricles of a ClosedLoop must take the same steps. Enclose both in one solid, and "
        "call left() and right() only for those that are enclosed.");
  }
  wall_steps_[side] = {pressure, dt, volume};
  if (other || !is_wall[1 - side]) step(dt);
}

MYOFEM_INLINE double BloodHistory::change(const std::deque<BloodState>& beat) {
  const auto volume = [](const BloodState& s) { return s.volume[in_ventricle]; };
  const auto [smallest, largest] = std::ranges::minmax(beat, {}, volume);
  double most = 0.0;
  for (int i = 0; i < 8; ++i)
    most = std::max(most, std::abs(beat.back().volume[i] - beat.front().volume[i]));
  return most / (volume(largest) - volume(smallest));
}

MYOFEM_INLINE void BloodHistory::settle() {
  constexpr int most_beats = 500;
  constexpr double enough = 1e-6;
  constexpr double smooth =
      1e-11;  // beyond which the number of beats does not show in a derivative
  const BloodState now = states.back();
  BloodHistory cheap = *this;
  cheap.is_wall = {};
  double left = HUGE_VAL;
  for (int beats = 0; beats < most_beats && left > smooth; ++beats) {
    cheap.states = {cheap.states.back()};
    cheap.states[0].time = now.time;
    if (is_wall[0] || is_wall[1]) {
      cheap.replay(*this);
    } else {
      cheap.advance(circuit.options().period);
    }
    const double before = std::exchange(left, change(cheap.states));
    if (left <= enough && left >= before) break;
  }
  if (left > enough)
    throw SolverError(fmt::format("The circulation does not repeat after {} beats.", most_beats));
  BloodState settled = cheap.states.back();
  settled.time = now.time;
  for (int side = 0; side < 2; ++side) {
    if (!is_wall[side]) continue;
    // A wall keeps its state, and will draw the difference from the veins that fill it.
    const int v = LumpedCircuit::ventricle_of(side);
    circuit.top_up(settled, side, now.volume[v], (1 - side) * per_side + in_veins);
    settled.pressure[v] = now.pressure[v];
  }
  states = {settled};
}

MYOFEM_INLINE void BloodHistory::persist(Archive& archive) {
  using Row = std::array<double, sizeof(BloodState) / sizeof(double)>;
  archive.require_same("walls", fmt::format("left {}, right {}", is_wall[0], is_wall[1]));
  archive.require_close("closed circulation", signature());
  std::vector<Row> rows(states.size());
  std::ranges::transform(states, rows.begin(), std::bit_cast<Row, BloodState>);
  archive.value("last period", rows);
  require_positive("The number of the circulation's states", count(rows));
  states.resize(rows.size());
  std::ranges::transform(rows, states.begin(), std::bit_cast<BloodState, Row>);
}

MYOFEM_INLINE void BloodHistory::step(double dt,
                                      const std::array<std::optional<LinearVentricle>, 2>& laws) {
  BloodState s = circuit.advance_vessels(states.back(), dt);
  for (int side = 0; side < 2; ++side) {
    if (const std::optional<WallStep> wall = std::exchange(wall_steps_[side], {})) {
      circuit.open_valves(s, side, wall->pressure, dt);
      // The wall meets the flows only to Newton's tolerance, and the atrium makes up the rest.
      circuit.top_up(s, side, wall->volume, side * per_side + in_atrium);
    } else {
      const LinearVentricle law = laws[side].value_or(circuit.lumped_ventricle(side, s.time));
      circuit.open_valves(s, side, circuit.pressure_of(law, s, side, dt), dt);
    }
  }
  states.push_back(s);
  while (states[1].time < s.time - circuit.options().period + slack()) states.pop_front();
}

MYOFEM_INLINE void BloodHistory::replay(const BloodHistory& recorded) {
  const std::deque<BloodState>& beat = recorded.states;
  std::array<BloodState, 2> fullest;
  for (int side = 0; side < 2; ++side) {
    const int v = LumpedCircuit::ventricle_of(side);
    // Without the filling, the volume would be as large while the pressure rises.
    fullest[side] = std::ranges::max(
        beat, {}, [&](const BloodState& s) { return s.flow[v - 1] > 0.0 ? s.volume[v] : 0.0; });
  }
  for (Index k = 1; k < count(beat); ++k) {
    std::array<std::optional<LinearVentricle>, 2> laws;
    for (int side = 0; side < 2; ++side) {
      const int v = LumpedCircuit::ventricle_of(side);
      const double p = beat[k].pressure[v];
      const double V = beat[k].volume[v];
      const double filling =
          5.0 * std::max(fullest[side].pressure[v], 1.0 * mmHg) / fullest[side].volume[v];
      if (recorded.is_wall[side]) laws[side] = {p, std::max(filling, 2.0 * p / V), V};
    }
    step(beat[k].time - beat[k - 1].time, laws);
  }
}

MYOFEM_INLINE std::vector<double> BloodHistory::signature() const {
  ClosedLoopOptions options = circuit.options();
  options.step = options.period / 100;
  BloodHistory probe(options);
  probe.advance(options.period);
  return {probe.states.back().volume.begin(), probe.states.back().volume.end()};
}

}  // namespace myofem::detail
