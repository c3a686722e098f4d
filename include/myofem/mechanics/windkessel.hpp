/// What a cavity exchanges blood with.
#pragma once

#include "myofem/core/dual.hpp"
#include "myofem/core/error.hpp"
#include "myofem/core/units.hpp"

#include <cmath>
#include <concepts>

namespace myofem {

/// `inflow(p, dt)` is the volume in mm³ that enters the cavity in a step that ends at pressure p,
/// for a generic scalar. `advance(p, dt)` completes that step. The beat starts at `preload()`.
/// A model that keeps account of the cavity has `advance(p, dt, volume)` instead, which also hears
/// of static solves, with a `dt` of zero.
/// For a checkpoint, `state(visit)` calls `visit(name, number)` on all that `advance` changes.
template <class Model>
concept Circulation = requires(Model model, const Model& fixed, const Dual<double, 1>& p) {
  { fixed.preload() } -> std::convertible_to<double>;
  { fixed.inflow(p, 1.0) } -> std::convertible_to<Dual<double, 1>>;
  requires requires { model.advance(1.0, 1.0); } || requires { model.advance(1.0, 1.0, 1.0); };
};

/// The cavity fills from a constant pressure through the mitral valve, and empties through the
/// aortic valve into a three-element Windkessel. The valves are ideal diodes with a resistance.
/// The constants are the demonstration values of the Python package `circulation`.
struct Windkessel {
  double venous_pressure = 8.0 * mmHg;
  double mitral_resistance = 0.01 * mmHg * second / mL;
  double aortic_resistance = 0.01 * mmHg * second / mL;
  double impedance = 0.05 * mmHg * second / mL;   ///< of the aorta
  double resistance = 1.05 * mmHg * second / mL;  ///< of the periphery
  double compliance = 1.3 * mL / mmHg;
  double arterial_pressure = 80.0 * mmHg;  ///< across the compliance: the state

  [[nodiscard]] double preload() const { return venous_pressure; }

  template <Scalar T>
  [[nodiscard]] T inflow(const T& pressure, double dt) const {
    return dt *
           (positive_part(venous_pressure - pressure) / mitral_resistance - ejection(pressure, dt));
  }

  void advance(double pressure, double dt) {
    arterial_pressure =
        std::lerp(arterial_pressure, resistance * ejection(pressure, dt), relaxed(dt));
  }

  void state(const auto& visit) { visit("arterial_pressure", arterial_pressure); }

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
  /// How far a step takes the arteries to their equilibrium with a constant flow.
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

}  // namespace myofem
