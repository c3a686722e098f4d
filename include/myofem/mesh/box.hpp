/// Meshes of an interval, a rectangle and a box.
#pragma once

#include "myofem/mesh/distribute.hpp"
#include "myofem/mesh/mesh.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <limits>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>

namespace myofem {
namespace detail {

/// A point of a regular grid.
template <int Dim>
using GridPoint = std::array<Index, Dim>;

/// Calls `visit` with the corners of each simplex in Kuhn's division of a grid of cubes: one for
/// each order in which the axes lead from a cube's lowest corner to its highest.
template <int Dim, class Visit>
void for_each_kuhn_simplex(const GridPoint<Dim>& cubes, const Visit& visit) {
  const Index total = std::accumulate(cubes.begin(), cubes.end(), 1, std::multiplies<>());
  for (Index cube = 0; cube < total; ++cube) {
    std::array<GridPoint<Dim>, Dim + 1> corners{};
    for (Index d = 0, rest = cube; d < Dim; rest /= cubes[d++]) corners[0][d] = rest % cubes[d];
    std::array<int, Dim> axes{};
    std::iota(axes.begin(), axes.end(), 0);
    do {
      for (int i = 0; i < Dim; ++i) {
        corners[i + 1] = corners[i];
        ++corners[i + 1][axes[i]];
      }
      visit(corners);
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
}

/// Refuses a mesh whose matrices `Index` could not number.
inline void require_countable(std::string_view who, double cells) {
  constexpr Index most = std::numeric_limits<Index>::max() / 16;
  if (cells > most) {
    throw InputError(fmt::format("{} would make {:.3g} cells, but one process holds {} at most.",
                                 who, cells, most));
  }
}

}  // namespace detail

/// The box from the origin to `size`, with `divisions` along each axis and each cube cut into
/// `Dim`! cells. Its surfaces are XMIN, XMAX, YMIN, YMAX, ZMIN, ZMAX, and BOUNDARY for all.
template <int Dim>
[[nodiscard]] Mesh<Dim> box_mesh(const std::array<double, Dim>& size,
                                 const std::array<Index, Dim>& divisions) {
  MeshData<Dim> data;
  double cells = 1.0;
  for (int d = 0; d < Dim; ++d) {
    detail::require_positive("box_mesh: each size", size[d]);
    detail::require_positive("box_mesh: each number of divisions", divisions[d]);
    cells *= (d + 1.0) * divisions[d];
    data.surfaces.push_back({.name = std::string(1, "XYZ"[d]).append("MIN"), .tag = 2 * d + 1});
    data.surfaces.push_back({.name = std::string(1, "XYZ"[d]).append("MAX"), .tag = 2 * d + 2});
  }
  detail::require_countable("box_mesh", cells);
  data.surfaces.push_back({.name = "BOUNDARY", .tag = 2 * Dim + 1});

  detail::for_each_kuhn_simplex<Dim>(divisions, [&](const auto& corners) {
    auto& cell = data.cells.emplace_back();
    for (int i = 0; i <= Dim; ++i) {
      Point x = Point::Zero();
      for (int d = Dim - 1; d >= 0; --d) {
        cell[i] = cell[i] * (divisions[d] + 1) + corners[i][d];
        x[d] = size[d] * (static_cast<double>(corners[i][d]) / divisions[d]);
      }
      if (cell[i] >= detail::count(data.vertices)) data.vertices.resize(cell[i] + 1, x);
      data.vertices[cell[i]] = x;
    }
    // Coordinates only rise along the corners, so a low wall misses the last and a high the first.
    for (int wall = 0; wall < 2 * Dim; ++wall) {
      const int d = wall / 2;
      const bool low = wall % 2 == 0;
      if (low ? corners[Dim - 1][d] != 0 : corners[1][d] != divisions[d]) continue;
      const auto facet = detail::on_facet<Dim>(cell, low ? Dim : 0);
      data.surfaces[wall].members.push_back(facet);
      data.surfaces.back().members.push_back(facet);
    }
  });
  return distribute(Mesh<Dim>(std::move(data)));
}

/// The same, with the divisions that come nearest to a spacing.
template <int Dim>
[[nodiscard]] Mesh<Dim> box_mesh(const std::array<double, Dim>& size,
                                 std::floating_point auto spacing) {
  detail::require_positive("box_mesh: the spacing", spacing);
  std::array<Index, Dim> divisions{};
  for (int d = 0; d < Dim; ++d) {
    detail::require_positive("box_mesh: each size", size[d]);
    detail::require_countable("box_mesh", size[d] / spacing);
    divisions[d] = std::max(1, static_cast<Index>(std::lround(size[d] / spacing)));
  }
  return box_mesh<Dim>(size, divisions);
}

}  // namespace myofem
