/// Regional contractility, by the segments of the American Heart Association.
#pragma once

#include "myofem/anatomy/segments.hpp"

#include <optional>

namespace myofem {

/// Factors on the activation that the contraction model gives, in the `AhaSegments` of the
/// anatomy's own shape. A segment with a small one is hypokinetic, but conducts and is as stiff as
/// the rest.
struct RegionalContractility {
  SegmentValues segments{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
  std::optional<double> right_wall{};  ///< the free wall of a right ventricle

  /// That of a segment from 1 to 17, or of the right wall for 0.
  [[nodiscard]] double operator()(int segment) const {
    return segment > 0 ? segments.at(segment - 1) : right_wall.value_or(1.0);
  }

  void visit_parameters(const auto& visit) {
    for (int k = 0; k < 17; ++k) visit(fmt::format("segment_{}", k + 1), segments[k]);
    visit("right_wall", right_wall);
  }

  void validate() const {
    for (int k = 0; k <= 17; ++k)
      detail::require_non_negative("RegionalContractility: each factor", (*this)(k));
  }

  friend bool operator==(const RegionalContractility& a, const RegionalContractility& b) {
    return a.segments == b.segments && a(0) == b(0);
  }
};

}  // namespace myofem
