/// Interpolation of fields to non-matching meshes and to lists of points.
#pragma once

#include "myofem/fem/detail/points/point_routes.hpp"
#include "myofem/fem/field.hpp"

#include <memory>
#include <vector>

namespace myofem {

/// An interpolation operator from one space to fixed points, such as the nodes of a non-matching
/// mesh. The points are located once, on construction, and may lie as far outside the mesh as
/// `Locator::locate` allows in serial. On a distributed mesh a point may lie in any partition, and
/// the MPI ranks may give the same points or each its own.
template <int Dim>
class Transfer {
 public:
  Transfer(const Space<Dim>& from, const std::vector<Location>& locations);

  Transfer(const Space<Dim>& from, const std::vector<Point>& points);

  /// Interpolates to the nodes of another space.
  Transfer(const Space<Dim>& from, const Space<Dim>& to);

  /// The number of points.
  [[nodiscard]] Index size() const { return size_; }

  /// Interpolates `source`, which holds one or more components for each node, into `target`, which
  /// holds as many for each point.
  void apply(const Eigen::Ref<const Vector>& source, Eigen::Ref<Vector> target) const;

  [[nodiscard]] Vector operator()(const Eigen::Ref<const Vector>& source) const;

 private:
  friend struct detail::Access;

  /// Adds the transpose of `apply` for one component. Both vectors are partial sums.
  void add_transposed(Vector target, Vector& source) const;

  Transfer(const detail::PointRoutes& routes, const Space<Dim>& from);

  static detail::PointRoutes route_nodes(const Mesh<Dim>& mesh, const Space<Dim>& to);

  [[nodiscard]] Eigen::Index components(const Eigen::Ref<const Vector>& source) const;

  Communicator world_;
  int width_;
  Index source_nodes_;
  Index size_;
  bool common_;
  std::shared_ptr<const detail::Link> link_;
  bool has_empty_rank_;  // an empty rank cannot infer the number of components
  Eigen::Matrix<Index, Eigen::Dynamic, Eigen::Dynamic> nodes_;  // -1 where another rank evaluates
  Eigen::MatrixXd weights_;
};

template <int Dim, class Target>
Transfer(Space<Dim>, Target) -> Transfer<Dim>;

/// Evaluates all components of a field at reference positions. To repeat that, keep a `Transfer`.
template <int Dim>
[[nodiscard]] Vector evaluate(const Field<Dim>& field, const std::vector<Point>& points);

/// Interpolates a field to the nodes of another space, keeping its name and its components. To
/// repeat that, keep a `Transfer`.
template <int Dim>
[[nodiscard]] Field<Dim> transfer(const Field<Dim>& field, const Space<Dim>& to);

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/fem/detail/impl/transfer.ipp"
#endif
