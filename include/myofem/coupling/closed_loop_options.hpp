/// The constants and the first state of a closed circulation.
#pragma once

#include "myofem/core/error.hpp"
#include "myofem/core/units.hpp"

#include <cmath>
#include <numbers>
#include <string_view>

namespace myofem {

/// Its pressure is elastance(phase) (volume - rest_volume). Times are shares of the period.
struct Chamber {
  double active_elastance = 0.0;  ///< kPa/mm³, added at the peak
  double passive_elastance = 0.0;
  double onset = 0.0;
  double contraction = 0.0;
  double relaxation = 0.0;
  double rest_volume = 0.0;  ///< mm³
  double volume = 0.0;       ///< at the start

  [[nodiscard]] double elastance(double phase) const {
    const double s = phase - onset - std::floor(phase - onset);
    const double turn = s < contraction ? s / contraction : 1.0 + (s - contraction) / relaxation;
    return passive_elastance +
           (turn < 2.0 ? 0.5 * active_elastance * (1.0 - std::cos(std::numbers::pi * turn)) : 0.0);
  }

  void validate(std::string_view name) const {
    const auto of = [&](std::string_view what) { return fmt::format("{}: {}", name, what); };
    detail::require_non_negative(of("active_elastance"), active_elastance);
    detail::require_positive(of("passive_elastance"), passive_elastance);
    detail::require_finite(of("onset"), onset);
    detail::require_positive(of("contraction"), contraction);
    detail::require_positive(of("relaxation"), relaxation);
    detail::require_non_negative(of("1 - contraction - relaxation"),
                                 1.0 - contraction - relaxation);
    detail::require_finite(of("rest_volume"), rest_volume);
    detail::require_positive(of("volume"), volume);
  }
};

/// A compliance that drains through a resistance and an inertance.
struct Vessels {
  double resistance = 0.0;  ///< kPa ms/mm³
  double compliance = 0.0;  ///< mm³/kPa
  double inertance = 0.0;   ///< kPa ms²/mm³
  double pressure = 0.0;    ///< kPa, at the start
  double flow = 0.0;        ///< mm³/ms, at the start

  void validate(std::string_view name) const {
    const auto of = [&](std::string_view what) { return fmt::format("{}: {}", name, what); };
    detail::require_positive(of("resistance"), resistance);
    detail::require_positive(of("compliance"), compliance);
    detail::require_non_negative(of("inertance"), inertance);
    detail::require_finite(of("pressure"), pressure);
    detail::require_finite(of("flow"), flow);
  }
};

namespace detail {

// Each takes its numbers in mmHg, mL and s.

[[nodiscard]] constexpr Chamber atrium(double active, double passive) {
  return {active * mmHg / mL, passive * mmHg / mL, 0.8, 0.17, 0.17, 4.0 * mL, 65.0 * mL};
}
[[nodiscard]] constexpr Chamber ventricle(double active, double passive, double rest,
                                          double volume) {
  return {active * mmHg / mL, passive * mmHg / mL, 0.0, 0.34, 0.17, rest * mL, volume * mL};
}
[[nodiscard]] constexpr Vessels vessels(double R, double C, double L, double pressure) {
  return {R * mmHg * second / mL, C * mL / mmHg, L * mmHg * second * second / mL, pressure * mmHg};
}

}  // namespace detail

/// The model is that of Regazzoni et al. (2022), and the defaults those of Regazzoni's
/// `cardioemulator`, at 75 beats a minute. The first state sets the volume of blood.
struct ClosedLoopOptions {
  double period = 800.0 * ms;
  double phase = 0.0;  ///< the share of the period that has passed at time 0
  Chamber left_atrium = detail::atrium(0.07, 0.09);
  Chamber left_ventricle = detail::ventricle(2.75, 0.08, 5.0, 120.0);
  Vessels systemic_arteries = detail::vessels(0.8, 1.2, 5e-3, 80.0);
  Vessels systemic_veins = detail::vessels(0.26, 60.0, 5e-4, 30.0);
  Chamber right_atrium = detail::atrium(0.06, 0.07);
  Chamber right_ventricle = detail::ventricle(0.55, 0.05, 10.0, 145.0);
  Vessels pulmonary_arteries = detail::vessels(0.1625, 10.0, 5e-4, 35.0);
  Vessels pulmonary_veins = detail::vessels(0.1625, 16.0, 5e-4, 24.0);
  double open_valve = 0.0075 * mmHg * second / mL;  ///< the resistance of each of the four
  double shut_valve = 75006.2 * mmHg * second / mL;
  double step = 0.1 * ms;  ///< the longest, unless a wall sets the steps

  void validate() const {
    detail::require_positive("ClosedLoopOptions: period", period);
    detail::require_finite("ClosedLoopOptions: phase", phase);
    left_atrium.validate("The left atrium");
    left_ventricle.validate("The left ventricle");
    systemic_arteries.validate("The systemic arteries");
    systemic_veins.validate("The systemic veins");
    right_atrium.validate("The right atrium");
    right_ventricle.validate("The right ventricle");
    pulmonary_arteries.validate("The pulmonary arteries");
    pulmonary_veins.validate("The pulmonary veins");
    detail::require_positive("ClosedLoopOptions: open_valve", open_valve);
    detail::require_positive("ClosedLoopOptions: 1 - open_valve / shut_valve",
                             shut_valve > 0.0 ? 1.0 - open_valve / shut_valve : shut_valve);
    detail::require_positive("ClosedLoopOptions: step", step);
  }
};

}  // namespace myofem
