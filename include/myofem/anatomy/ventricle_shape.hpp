/// The measures of a deformed left ventricle that an echocardiogram would give.
#pragma once

#include "myofem/anatomy/ventricle.hpp"
#include "myofem/fem/domain.hpp"
#include "myofem/fem/field.hpp"
#include "myofem/fem/transfer.hpp"
#include "myofem/mesh/distribute.hpp"
#include "myofem/mesh/locator.hpp"
#include "myofem/mesh/refine.hpp"

#include <cmath>
#include <utility>

namespace myofem {

/// Thirds are along the `LongAxis` of the reference shape.
struct VentricleShape {
  double length = 0.0;  ///< mm, from the centroid of the base to the epicardial apex
  /// mm: the mean distance from the middle third of the endocardium to the nearest epicardium
  double wall_thickness = 0.0;
  /// Radians: the mean rotation of the apical third less that of the basal third, anticlockwise as
  /// seen from the apex.
  double twist = 0.0;
  double wall_volume = 0.0;  ///< mm³
};

namespace detail {

/// A labelled surface as the displacement leaves it, in flat triangles that follow its curvature.
[[nodiscard]] inline Mesh<2> displaced_surface(const Field<3>& u, std::string_view label) {
  constexpr int parts = 3;
  const auto children = child_simplices<2>(parts);
  std::vector<Simplex<2>> triangles;
  for (const Facet facet : u.mesh().surface(label)) {
    for (const auto& child : children) {
      Simplex<2>& triangle = triangles.emplace_back();
      for (int i = 0; i < 3; ++i) {
        const auto [a, b, c] = child[i];
        const Location at{facet.cell,
                          facet_to_cell<3>(Barycentric(a, b, c, 0) / parts, facet.side)};
        triangle.corners[i] = u.mesh().simplex(at.cell).point(at.lambda) + u.vector(at);
      }
    }
  }
  return gathered_mesh(u.mesh().communicator(), std::move(triangles));
}

}  // namespace detail

[[nodiscard]] inline VentricleShape measure_shape(const Field<3>& displacement,
                                                  const VentricleLabels& labels = {}) {
  const Mesh<3>& mesh = displacement.mesh();
  const LongAxis axis(mesh, labels);
  const auto moved = [&](const IntegrationPoint& at) -> Point {
    return at.x + displacement.vector(at);
  };
  const auto mean_in_third = [&](const Domain<3>& domain, int third, const auto& f) {
    const auto inside = [&](const IntegrationPoint& at) {
      return std::clamp(static_cast<int>(3.0 * axis.position(at.x)), 0, 2) == third ? 1.0 : 0.0;
    };
    return integrate(domain,
                     [&](const IntegrationPoint& at) { return inside(at) > 0.0 ? f(at) : 0.0; }) /
           integrate(domain, inside);
  };

  const Point base = detail::mean_over(over_surface(mesh, labels.base), moved);
  const Point apex =
      axis.apex + Transfer<3>(displacement.space(), std::vector{axis.apex})(displacement.values());
  const Point down = (apex - base).normalized();
  const Point first_down = (axis.apex - axis.base).normalized();
  const Point hinge = first_down.cross(down);
  const Eigen::Quaterniond tilt =
      Eigen::Quaterniond(1.0 + first_down.dot(down), hinge[0], hinge[1], hinge[2]).normalized();
  const auto rotation = [&](const IntegrationPoint& at) {
    const Point before = down.cross(tilt * (at.x - axis.base));
    const Point after = down.cross(moved(at) - base);
    return std::atan2(before.cross(after).dot(down), before.dot(after));
  };

  const Locator<2> epicardium(detail::displaced_surface(displacement, labels.epi));
  const auto thickness = [&](const IntegrationPoint& at) {
    return epicardium.nearest(moved(at)).distance;
  };
  const auto volume_ratio = [&](const IntegrationPoint& at) {
    Eigen::Matrix3d F = Eigen::Matrix3d::Identity();
    for (int i = 0; i < 3; ++i) F.row(i) += displacement.gradient(at, i);
    return F.determinant();
  };
  return {.length = (apex - base).norm(),
          .wall_thickness = mean_in_third(over_surface(mesh, labels.endo), 1, thickness),
          .twist = mean_in_third(mesh, 2, rotation) - mean_in_third(mesh, 0, rotation),
          .wall_volume = integrate(over_cells(mesh), volume_ratio, 3)};
}

}  // namespace myofem
