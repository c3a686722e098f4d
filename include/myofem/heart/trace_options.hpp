/// The traces of a beat that gradients are taken of, beside its pressures and volumes.
#pragma once

#include "myofem/anatomy/segments.hpp"
#include "myofem/mesh/selection.hpp"

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

/// Strains and displacements count from the anatomy's own shape, `heart.unloaded().image`.
struct TraceOptions {
  /// Segments of that mesh. They give the engineering strains circumferential_K and longitudinal_K,
  /// for each segment K that has any muscle.
  std::optional<AhaSegments> segments{};
  /// Named sets of its vertices. Each gives their mean displacement, as NAME_x_mm, NAME_y_mm and
  /// NAME_z_mm.
  std::vector<std::pair<std::string, Selection>> displacements{};
};

}  // namespace myofem
