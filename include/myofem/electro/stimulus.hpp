/// Currents and potentials applied to tissue.
#pragma once

#include "myofem/core/error.hpp"
#include "myofem/mesh/selection.hpp"

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <optional>
#include <utility>

namespace myofem {

/// A number, or a function of the reference position and the time.
class Amplitude {
 public:
  Amplitude(double value)
      : function_([value](const Point& /*x*/, double /*time*/) { return value; }) {
    detail::require_finite("Stimulus: the amplitude", value);
  }
  template <std::invocable<const Point&, double> Function>
    requires(!std::same_as<Function, Amplitude>)
  Amplitude(Function function) : function_(std::move(function)) {}

  [[nodiscard]] double operator()(const Point& x, double time) const {
    const double value = function_(x, time);
    if (std::isfinite(value)) return value;
    throw InputError(fmt::format("A stimulus is {} at ({:g}, {:g}, {:g}) and {:g} ms.", value, x[0],
                                 x[1], x[2], time));
  }

 private:
  std::function<double(const Point&, double)> function_;
};

/// A pulse, or a train of them. Give one of `current`, `flux` and `potential`; with none, it is a
/// current of 50. A positive one raises the potential. Currents and fluxes add up, and a pulse
/// shorter than a step arrives in full.
struct Stimulus {
  Selection where{};
  double start = 0.0;     ///< ms
  double duration = 2.0;  ///< ms; it may be infinite
  /// µA/mm³, in every dimension: into the cells of a region, or else into every selected node.
  std::optional<Amplitude> current{};
  std::optional<Amplitude> flux{};       ///< µA/mm² through the selected facets
  std::optional<Amplitude> potential{};  ///< mV, at which the selected nodes are held
  std::optional<double> period{};        ///< ms from the start of one pulse to that of the next
  std::optional<int> pulses{};           ///< with a period, by default there is no last one

  /// \private How long it is on between two times.
  [[nodiscard]] double time_on(double from, double to) const {
    const auto until = [&](double time) {
      const double since = std::max(0.0, time - start);
      if (!period) return std::min(since, duration);
      const double whole = std::min(std::floor(since / *period), pulses ? *pulses - 1.0 : HUGE_VAL);
      return whole * duration + std::min(since - whole * *period, duration);
    };
    const double on = until(to) - until(from);
    return on > 1e-7 * std::min(duration, to - from) + 1e-15 * to ? on
                                                                  : 0.0;  // else it is rounding
  }

  void validate() const {
    detail::require_finite("Stimulus: start", start);
    detail::require_positive("Stimulus: duration", std::min(duration, 1.0));
    if (period) detail::require_non_negative("Stimulus: period - duration", *period - duration);
    detail::require_positive("Stimulus: pulses", pulses.value_or(1));
    if (pulses > 1 && !period) throw InputError("Stimulus: several pulses need a period.");
    if ((current && (flux || potential)) || (flux && potential))
      throw InputError("Stimulus: give only one of current, flux and potential.");
  }
};

}  // namespace myofem
