/// The definitions of heart/heart_model.hpp.
#pragma once

#include "myofem/heart/heart_model.hpp"

#include "myofem/core/warnings.hpp"
#include "myofem/heart/detail/checking/preset.hpp"

namespace myofem {

namespace detail {

/// The defaults of `ClosedLoopOptions`, with lungs that give a normal right ventricular pressure.
[[nodiscard]] inline ClosedLoopOptions with_normal_lungs() {
  ClosedLoopOptions loop;
  loop.pulmonary_arteries.resistance = 0.05 * mmHg * second / mL;
  loop.pulmonary_arteries.compliance = 5.0 * mL / mmHg;
  loop.pulmonary_arteries.pressure = 18.0 * mmHg;
  loop.pulmonary_veins.resistance = 0.03 * mmHg * second / mL;
  loop.pulmonary_veins.pressure = 12.0 * mmHg;
  return loop;
}

}  // namespace detail

MYOFEM_INLINE ClosedLoopOptions HeartModel::default_circulation() {
  ClosedLoopOptions loop = detail::with_normal_lungs();
  for (Chamber* atrium : {&loop.left_atrium, &loop.right_atrium}) {
    atrium->onset = 0.875;
    atrium->contraction = 0.19;
  }
  loop.left_atrium.active_elastance = 0.16 * mmHg / mL;
  loop.left_atrium.passive_elastance = 0.07 * mmHg / mL;
  // Lumped ventricles like the walls start the run near its limit cycle.
  loop.left_ventricle.active_elastance = 2.4 * mmHg / mL;
  loop.left_ventricle.passive_elastance = 0.045 * mmHg / mL;
  loop.right_ventricle.passive_elastance = 0.04 * mmHg / mL;
  loop.systemic_arteries.resistance = 0.6 * mmHg * second / mL;
  loop.systemic_arteries.compliance = 1.5 * mL / mmHg;
  loop.systemic_veins.pressure = 28.5 * mmHg;
  loop.aortic_impedance = 0.035 * mmHg * second / mL;
  loop.open_valve = 0.003 * mmHg * second / mL;
  return loop;
}

MYOFEM_INLINE HeartModel HeartModel::preset(std::string_view release) {
  detail::require_preset(release);
  Warnings::add(
      "In the model of release 0.1 stretched muscle contracts at rest, so the ventricles fill "
      "at too high a pressure.");
  return {.law = {ActiveStress{Guccione{.c = 3.0 * kPa, .b_t = 3.0}, {.sheet = 0.3}, Nominal{}},
                  Viscosity{}},
          .contraction = Land2017{.T_ref = 150.0 * kPa, .Ca50_ref = 0.5, .longest_step = 0.25 * ms},
          .extrapolate_stretch = false,
          .wave = WaveModel::monodomain,
          .conduction = {.fibre = 0.67, .sheet = 0.40, .normal = 0.27},
          .fast_layer = 1.5,
          .pericardium = {},
          .circulation = detail::with_normal_lungs()};
}

}  // namespace myofem
