/// Point location.
#pragma once

#include "myofem/core/detail/access/access.hpp"
#include "myofem/mesh/mesh.hpp"

#include <unsupported/Eigen/BVH>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <span>
#include <vector>

namespace myofem {

/// Point location: finds the element that contains a point, in logarithmic time, with a bounding
/// volume hierarchy. Threads may share one. It searches only this MPI rank's partition; a
/// `Transfer` reaches all.
template <int Dim>
class Locator {
 public:
  /// The point of the mesh that is nearest to a given point, and its distance from it.
  struct Nearest {
    Location location{};
    double distance = std::numeric_limits<double>::infinity();  ///< mm; zero inside the mesh
  };

  explicit Locator(Mesh<Dim> mesh);

  /// The point of the mesh that is nearest to `x`.
  [[nodiscard]] Nearest nearest(const Point& x) const;

  /// The element and the barycentric coordinates of `x`. A point up to half a mesh spacing outside,
  /// as on the curved surface that the facets stand for, or up to its `MeshData::margin`, moves to
  /// the nearest point inside; one farther out is an error. On several MPI ranks, any point outside
  /// this rank's partition is one.
  [[nodiscard]] Location locate(const Point& x) const;

 private:
  friend struct detail::Access;

  /// For points that are the same on all ranks: the distance from the whole mesh, and the location
  /// on the one rank that is nearest. On the others its `cell` is -1. So it is on all ranks for a
  /// point farther out than `limit`, whose distance is then infinite.
  [[nodiscard]] std::vector<Nearest> nearest_of_all(const std::vector<Point>& points,
                                                    double limit = HUGE_VAL) const;

  [[nodiscard]] Nearest nearest_within(const Point& x, double limit) const;

  /// Whether the point lies in this rank's partition, up to rounding.
  [[nodiscard]] bool is_inside(const Nearest& found) const;

  /// How far outside the mesh a point may lie, in mm.
  [[nodiscard]] double reach() const { return reach_; }

  void require_near(const Point& x, double distance) const;

  /// A leaf is one element of a small mesh, or a few neighbours in a large one.
  struct Tree {
    explicit Tree(const Mesh<Dim>& mesh);

    [[nodiscard]] std::span<const Index> cells_in(Index leaf) const {
      const Index first = leaf * leaf_size;
      return {cells.data() + first,
              cells.data() + std::min(first + leaf_size, detail::count(cells))};
    }

    Index leaf_size;
    std::vector<Index> cells;
    /// For each element of a small curved mesh: four half-spaces that enclose it.
    std::vector<Eigen::Matrix4d> hulls;
    Eigen::KdBVH<double, 3, Index> boxes;
  };

  // NOLINTBEGIN(readability-identifier-naming): Eigen's traversals call these names.
  struct Search {
    using Scalar = double;
    const Mesh<Dim>* mesh;
    const Tree* tree;
    Point x;
    double limit;
    Nearest best;

    [[nodiscard]] bool intersectVolume(const Box& box) const { return box.contains(x); }
    bool intersectObject(Index leaf);
    bool holds(Index cell);

    [[nodiscard]] double minimumOnVolume(const Box& box) const {
      const double distance = box.exteriorDistance(x);
      return distance <= limit ? distance : HUGE_VAL;
    }
    double minimumOnObject(Index leaf);
    void approach(Index cell);
  };
  // NOLINTEND(readability-identifier-naming)

  Mesh<Dim> mesh_;
  double reach_;
  std::shared_ptr<const Tree> tree_;
};

template <int Dim>
Locator(Mesh<Dim>) -> Locator<Dim>;

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/mesh/detail/impl/locator.ipp"
#endif
