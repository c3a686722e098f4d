/// The lumped-parameter (0D) circulation of a single ventricle.
#pragma once

#include "myofem/core/error.hpp"
#include "myofem/core/units.hpp"
#include "myofem/mechanics/circulation.hpp"

#include <cmath>
#include <numbers>

namespace myofem {

/// A three-element Windkessel afterload, with a constant preload. The cavity fills from the venous
/// pressure through the mitral valve, and ejects through the aortic valve. The valves are ideal
/// diodes with a resistance. The defaults are the demonstration values of the Python package
/// `circulation`.
struct Windkessel {
  double venous_pressure = 8.0 * mmHg;
  double mitral_resistance = 0.01 * mmHg * second / mL;
  double aortic_resistance = 0.01 * mmHg * second / mL;
  double impedance = 0.05 * mmHg * second / mL;   ///< characteristic, of the aorta
  double resistance = 1.05 * mmHg * second / mL;  ///< of the periphery
  double compliance = 1.3 * mL / mmHg;
  double arterial_pressure = 80.0 * mmHg;  ///< across the compliance: the state

  [[nodiscard]] double preload() const { return venous_pressure; }

  /// The net volume in mm³ that enters the cavity in a step of `dt` ms that ends at this pressure.
  template <Scalar T>
  [[nodiscard]] T inflow(const T& pressure, double dt) const {
    return dt *
           (positive_part(venous_pressure - pressure) / mitral_resistance - ejection(pressure, dt));
  }

  /// Advances the arterial pressure over that step of `dt` ms, which ends at this cavity pressure.
  void advance(double pressure, double dt) {
    arterial_pressure =
        std::lerp(arterial_pressure, resistance * ejection(pressure, dt), relaxed(dt));
  }

  void visit_state(const auto& visit) { visit("arterial_pressure", arterial_pressure); }

  void visit_parameters(const auto& visit) {
    visit("venous_pressure", venous_pressure, "mmHg", mmHg);
    visit("mitral_resistance", mitral_resistance, "mmHg s/mL", mmHg * second / mL);
    visit("aortic_resistance", aortic_resistance, "mmHg s/mL", mmHg * second / mL);
    visit("impedance", impedance, "mmHg s/mL", mmHg * second / mL);
    visit("resistance", resistance, "mmHg s/mL", mmHg * second / mL);
    visit("compliance", compliance, "mL/mmHg", mL / mmHg);
    visit("arterial_pressure", arterial_pressure, "mmHg", mmHg);
  }

  void validate() const {
    detail::require_finite("Windkessel: venous_pressure", venous_pressure);
    detail::require_positive("Windkessel: mitral_resistance", mitral_resistance);
    detail::require_non_negative("Windkessel: aortic_resistance", aortic_resistance);
    detail::require_non_negative("Windkessel: impedance", impedance);
    detail::require_positive("Windkessel: resistance", resistance);
    detail::require_positive("Windkessel: compliance", compliance);
    detail::require_finite("Windkessel: arterial_pressure", arterial_pressure);
  }

 private:
  /// 1 - exp(-dt / (R C)): how far a step takes the arteries to equilibrium with a constant flow.
  [[nodiscard]] double relaxed(double dt) const {
    return -std::expm1(-dt / (resistance * compliance));
  }

  /// The constant flow that matches the pressures at the end of the step.
  template <Scalar T>
  [[nodiscard]] T ejection(const T& pressure, double dt) const {
    return positive_part(pressure - (1.0 - relaxed(dt)) * arterial_pressure) /
           (aortic_resistance + impedance + relaxed(dt) * resistance);
  }
};

/// The atrial contraction of a `LeftVentricle`. It raises the venous pressure of the `Windkessel`
/// by half a cosine, whose peak is the end of diastole: time 0, and the end of each period.
struct AtrialKick {
  double pressure = 0.0;  ///< kPa, at that peak
  double duration = 130.0 * ms;
  double period = 800.0 * ms;

  /// What it adds at a time in ms.
  [[nodiscard]] double operator()(double time) const {
    const double early = period * std::ceil((time - 1e-6) / period) - time;
    return early < duration ? 0.5 * pressure * (1.0 + std::cos(std::numbers::pi * early / duration))
                            : 0.0;
  }

  void visit_parameters(const auto& visit) {
    visit("pressure", pressure, "mmHg", mmHg);
    visit("duration", duration, "ms");
  }

  void validate() const {
    detail::require_non_negative("AtrialKick: pressure", pressure);
    detail::require_positive("AtrialKick: duration", duration);
    detail::require_positive("AtrialKick: period", period);
  }
};

}  // namespace myofem
