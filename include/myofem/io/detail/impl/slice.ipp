/// The definitions of io/slice.hpp.
#pragma once

#include "myofem/io/slice.hpp"

#include "myofem/mesh/locator.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace myofem {

template <int Dim>
Image slice(const Field<Dim>& field, const SliceOptions& options) {
  Eigen::Matrix<double, 3, 2> axes;
  axes.col(0) = options.right.normalized();
  axes.col(1) = options.right.cross(options.up).cross(options.right).normalized();
  detail::require_positive("slice: the angle between right and up", axes.col(1).norm());
  detail::require_positive("slice: pixels", options.pixels);
  Image image{.label = options.label.empty() ? field.name() : options.label};
  for (const Point& x : field.mesh().vertices())
    image.bounds.extend(axes.transpose() * (x - options.through));
  const Communicator& world = field.mesh().communicator();
  for (int i = 0; i < 2; ++i) {
    image.bounds.min()[i] = world.min(image.bounds.min()[i]);
    image.bounds.max()[i] = world.max(image.bounds.max()[i]);
  }
  const Eigen::Array2d size = image.bounds.sizes();
  const double pixel = size.maxCoeff() / options.pixels;
  detail::require_positive("slice: the mesh's extent in the plane", size.minCoeff());
  const Eigen::Array2i n = (size / pixel).round().max(1.0).cast<int>();
  image.values.resize(n[0], n[1]);
  std::vector<Point> points(n.prod());
  for (Index k = 0; k < n.prod(); ++k) {
    const Eigen::Array2i index(k % n[0], k / n[0]);
    const Eigen::Vector2d p =
        image.bounds.min().array() + size * (index.cast<double>() + 0.5) / n.cast<double>();
    points[k] = options.through + axes * p;
  }
  const auto found =
      detail::Access::nearest_of_all(Locator<Dim>(field.mesh()), points, 0.01 * pixel);
  const int stride = field.space().components();
  const auto is_blank = [&](Index node) { return field.values()[stride * node] == options.blank; };
  parallel_for(n.prod(), [&](Index k) {
    const auto& [at, distance] = found[k];
    const bool hidden = at.cell < 0 ? distance == HUGE_VAL
                                    : std::ranges::any_of(field.space().nodes(at.cell), is_blank);
    image.values(k) = hidden ? std::nan("") : at.cell < 0 ? 0.0 : field.value(at);
  });
  world.sum({image.values.data(), points.size()});
  return image;
}

MYOFEM_INSTANTIATE_FUNCTION(slice, 1, 2, 3);

}  // namespace myofem
