/// How well tissue conducts along its three axes.
#pragma once

#include "myofem/core/algebra.hpp"
#include "myofem/core/error.hpp"

#include <optional>
#include <variant>

namespace myofem {

/// In S/m. Without `normal`, the sheet normal conducts as the sheet axis does.
struct Conductivity {
  double fibre = 0.0;
  double sheet = 0.0;
  std::optional<double> normal{};
};

/// In mm²/ms: a conductivity over the tissue's `TissueOptions::capacity`.
struct Diffusivity {
  double fibre = 0.0;
  double sheet = 0.0;
  std::optional<double> normal{};
};

/// The speeds of plane waves, in mm/ms, which is m/s. Each cell gets the conductivity that gives
/// these speeds at its own size and at the tissue's time step, so a coarse mesh keeps the timing.
struct ConductionVelocity {
  double fibre = 0.0;
  double sheet = 0.0;
  std::optional<double> normal{};
};

struct BidomainConductivity {
  Conductivity intracellular;
  Conductivity extracellular;
  /// If it is given, each cell scales both conductivities of an axis alike, to reach these speeds.
  std::optional<ConductionVelocity> velocity{};

  /// The two in series along each axis, which gives plane waves along them the same speeds.
  [[nodiscard]] Conductivity monodomain() const {
    const auto series = [](double a, double b) { return a * b / (a + b); };
    const Conductivity& i = intracellular;
    const Conductivity& e = extracellular;
    return {series(i.fibre, e.fibre), series(i.sheet, e.sheet),
            series(i.normal.value_or(i.sheet), e.normal.value_or(e.sheet))};
  }
};

using Conduction = std::variant<Conductivity, Diffusivity, ConductionVelocity>;

namespace detail {

[[nodiscard]] inline Eigen::Vector3d by_axis(const Conduction& conduction) {
  Eigen::Vector3d values = std::visit(
      [](const auto& c) { return Eigen::Vector3d(c.fibre, c.sheet, c.normal.value_or(c.sheet)); },
      conduction);
  for (const double value : values) require_non_negative("Each conductivity or velocity", value);
  return values;
}

}  // namespace detail
}  // namespace myofem
