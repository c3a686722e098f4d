/// The definitions of coupling/closed_loop.hpp.
#pragma once

#include "myofem/coupling/closed_loop.hpp"

#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

MYOFEM_INLINE double ClosedLoop::Ventricle::preload() const { return history_->preload(side_); }

MYOFEM_INLINE void ClosedLoop::Ventricle::advance(double pressure, double dt, double volume) {
  history_->record_wall_step(side_, pressure, dt, volume);
}

MYOFEM_INLINE ClosedLoop::Ventricle::Ventricle(std::shared_ptr<detail::BloodHistory> history,
                                               int side)
    : history_(std::move(history)), side_(side) {
  history_->is_wall[side] = true;
}

MYOFEM_INLINE ClosedLoop::ClosedLoop(const ClosedLoopOptions& options)
    : history_(std::make_shared<detail::BloodHistory>(detail::completed(options))) {}

MYOFEM_INLINE void ClosedLoop::advance(double duration) {
  detail::require_positive("ClosedLoop::advance: the duration", duration);
  if (has_wall()) throw InputError("This ClosedLoop has a wall. Advance the wall instead.");
  history_->advance(duration);
}

MYOFEM_INLINE void ClosedLoop::settle() {
  if (has_wall() && !history_->spans_period()) {
    throw InputError(
        "To settle, a ClosedLoop needs one whole period of its walls. Advance them by the "
        "period, or settle before they are enclosed.");
  }
  history_->settle();
}

MYOFEM_INLINE std::optional<double> ClosedLoop::change() const {
  if (!history_->spans_period()) return {};
  return detail::BloodHistory::change(history_->states);
}

MYOFEM_INLINE double ClosedLoop::blood_volume() const {
  const auto& volume = history_->states.back().volume;
  return std::accumulate(volume.begin(), volume.end(), 0.0);
}

MYOFEM_INLINE Table ClosedLoop::last_beat() const {
  std::vector<std::string> names = detail::LumpedCircuit::trace_names();
  names.insert(names.begin(), "time_ms");
  Table table(names);
  for (const detail::BloodState& s : history_->states) {
    std::vector<double> row = history_->circuit.traces(s);
    row.insert(row.begin(), s.time);
    table.add_row(row);
  }
  return table;
}

}  // namespace myofem
