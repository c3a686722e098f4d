/// What holds a heart: its pericardium, and the rings of its valves.
#pragma once

#include "myofem/anatomy/ventricle.hpp"
#include "myofem/core/units.hpp"
#include "myofem/mechanics/supports.hpp"

#include <algorithm>
#include <cmath>

namespace myofem {

/// Stiffnesses are in kPa/mm. A stiff apex and a soft base let the valve plane descend, while the
/// outer contour stays.
struct Pericardium {
  double apex = 1.0 * kPa / mm;
  double base = 0.3 * kPa / mm;
  double sliding = 0.1;  ///< the stiffness along the surface, as a share of that across it

  /// For the epicardium. The stiffness is a smooth step along the axis.
  [[nodiscard]] Spring spring(const LongAxis& axis) const {
    detail::require_non_negative("Pericardium: apex", apex);
    detail::require_non_negative("Pericardium: base", base);
    detail::require_non_negative("Pericardium: sliding", sliding);
    const auto normal = [*this, axis](const Point& x) {
      const double s = std::clamp(axis.position(x), 0.0, 1.0);
      return std::lerp(base, apex, s * s * (3.0 - 2.0 * s));
    };
    return {normal, [normal, share = sliding](const Point& x) { return share * normal(x); }};
  }
};

/// For the base. A mesh that is cut there ends in a thin free rim, which the load of the cavities
/// would fold. This keeps the rim in its plane, and lets that plane descend.
[[nodiscard]] inline FloatingSpring valve_rings() {
  return {.normal = 10.0 * kPa / mm, .tangential = 1.0 * kPa / mm};
}

}  // namespace myofem
