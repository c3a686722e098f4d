/// A picture of a field in a plane.
#pragma once

#include "myofem/fem/field.hpp"
#include "myofem/io/plot.hpp"
#include "myofem/mesh/locator.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

namespace myofem {

struct SliceOptions {
  Point through = Point::Zero();
  Point right = Point::UnitX();  ///< the directions of the picture's axes
  Point up = Point::UnitY();
  std::string label{};            ///< by default the field's name
  std::optional<double> blank{};  ///< cells that have this value at a node are left out
  int pixels = 240;               ///< along the longer side
};

/// The first component of a field, in the reference shape. The image's coordinates are measured
/// from `through`.
template <int Dim>
[[nodiscard]] Image slice(const Field<Dim>& field, const SliceOptions& options = {}) {
  Eigen::Matrix<double, 3, 2> axes;
  axes.col(0) = options.right.normalized();
  axes.col(1) = options.right.cross(options.up).cross(options.right).normalized();
  detail::require_positive("slice: the angle between right and up", axes.col(1).norm());
  detail::require_positive("slice: pixels", options.pixels);
  Image image{.label = options.label.empty() ? field.name() : options.label};
  for (const Point& x : field.mesh().vertices())
    image.bounds.extend(axes.transpose() * (x - options.through));
  const Eigen::Array2d size = image.bounds.sizes();
  const double pixel = size.maxCoeff() / options.pixels;
  detail::require_positive("slice: the mesh's extent in the plane", size.minCoeff());
  const Eigen::Array2i n = (size / pixel).round().max(1.0).cast<int>();
  image.values.resize(n[0], n[1]);
  const Locator<Dim> locator(field.mesh());
  const int stride = field.space().components();
  parallel_for(n.prod(), [&](Index k) {
    const Eigen::Array2i index(k % n[0], k / n[0]);
    const Eigen::Vector2d p =
        image.bounds.min().array() + size * (index.cast<double>() + 0.5) / n.cast<double>();
    const auto [at, distance] = locator.nearest(options.through + axes * p);
    const bool blank = std::ranges::any_of(field.space().nodes(at.cell), [&](Index node) {
      return field.values()[stride * node] == options.blank;
    });
    image.values(k) = distance > 0.01 * pixel || blank ? std::nan("") : field.value(at);
  });
  return image;
}

}  // namespace myofem
