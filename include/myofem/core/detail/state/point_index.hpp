/// Finding points again, whatever their order and the rounding of their last digits.
#pragma once

#include "myofem/core/algebra.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace myofem::detail {

class PointIndex {
 public:
  static constexpr Index absent = -1;
  static constexpr Index ambiguous = -2;

  /// Three coordinates for each point. Points within `slack` along each axis are the same.
  PointIndex(std::span<const double> coordinates, double slack) : side_(1000.0 * slack) {
    for (Index i = 0; i < count(coordinates) / 3; ++i) {
      const Cube low = cube_of(&coordinates[3L * i], -slack);
      const Cube high = cube_of(&coordinates[3L * i], slack);
      for (Cube cube = low; cube[0] <= high[0]; ++cube[0]) {
        for (cube[1] = low[1]; cube[1] <= high[1]; ++cube[1]) {
          for (cube[2] = low[2]; cube[2] <= high[2]; ++cube[2]) entries_.emplace_back(cube, i);
        }
      }
    }
    std::sort(entries_.begin(), entries_.end());
  }

  [[nodiscard]] Index find(const double* x) const {
    const auto found = std::ranges::equal_range(entries_, cube_of(x, 0.0), {}, &Entry::first);
    return found.empty() ? absent : found.size() > 1 ? ambiguous : found[0].second;
  }

 private:
  using Cube = std::array<std::int64_t, 3>;
  using Entry = std::pair<Cube, Index>;

  [[nodiscard]] Cube cube_of(const double* x, double shift) const {
    return {std::llround((x[0] + shift) / side_), std::llround((x[1] + shift) / side_),
            std::llround((x[2] + shift) / side_)};
  }

  double side_;
  std::vector<Entry> entries_;
};

}  // namespace myofem::detail
