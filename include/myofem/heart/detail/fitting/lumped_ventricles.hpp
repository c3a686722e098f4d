/// Lumped ventricles like a heart's walls, so that its first beat starts near the limit cycle.
#pragma once

#include "myofem/coupling/closed_loop.hpp"
#include "myofem/heart/detail/fitting/observations.hpp"

#include <algorithm>
#include <array>

namespace myofem::detail {

/// The loop with the elastances that give the volumes among the `values` of a beat, and as much
/// blood in the lungs.
template <class = void>
[[nodiscard]] ClosedLoopOptions with_ventricles_like(const ClosedLoopOptions& given,
                                                     const Targets& targets, const Vector& values) {
  const Unknowns<ClosedLoopOptions> unknowns(given, {{"left_ventricle.active_elastance", 1.0},
                                                     {"left_ventricle.passive_elastance", 1.0},
                                                     {"right_ventricle.active_elastance", 1.0},
                                                     {"right_ventricle.passive_elastance", 1.0}});
  const Vector wanted =
      values(std::array{targets.row("lv_edv_ml"), targets.row("lv_esv_ml"),
                        targets.row("rv_edv_ml"), targets.row("rv_esv_ml"), targets.row("lungs")});
  const auto beat = [&](const Vector& x) -> Vector {
    ClosedLoopOptions options = unknowns.at(x);
    options.step = 1.0 * ms;
    ClosedLoop loop(options);
    loop.settle();
    loop.advance(options.period);
    const Table traces = loop.last_beat();
    const auto left = std::ranges::minmax(traces["lv_volume_ml"]);
    const auto right = std::ranges::minmax(traces["rv_volume_ml"]);
    return Vector{{left.max, left.min, right.max, right.min, Observations::mean_in_lungs(traces)}};
  };
  const Evaluate evaluate = [&](const Vector& x, const Vector& /*expected*/, bool with_slopes) {
    return by_differences(beat, x, with_slopes, 1e-3);
  };
  try {
    Evaluation at = evaluate(Vector::Zero(4), {}, true);
    unknowns.problem(wanted, Vector{{2.0, 2.0, 2.0, 2.0, 20.0}}).descend(at, evaluate, 10, 0.0);
    return unknowns.at(at.x);
  } catch (const SolverError&) {
    return given;  // which costs only more beats
  }
}

}  // namespace myofem::detail
