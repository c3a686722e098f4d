/// The ventricle of problems 2 and 3 of Land et al. (2015).
#pragma once

#include <myofem/myofem.hpp>

namespace land {

using namespace myofem;

inline Mesh<3> mesh(double spacing, int layers) {
  return ellipsoid_mesh({.endo_radius = 7,
                         .endo_length = 17,
                         .epi_radius = 10,
                         .epi_length = 20,
                         .base_height = 5,
                         .spacing = spacing,
                         .apex_spacing = spacing / 3,
                         .layers = layers});
}

inline Point fibre(const Point& x) {
  const double r = x.head<2>().norm();
  double depth = 0.5;  // by bisection
  for (double half = 0.25; half > 1e-9; half /= 2) {
    depth += std::hypot(r / (7 + 3 * depth), x.z() / (17 + 3 * depth)) > 1 ? half : -half;
  }
  const Point out = r > 0 ? Point(x.x() / r, x.y() / r, 0) : Point(1, 0, 0);
  const Point up = -x.z() * square((7 + 3 * depth) / (17 + 3 * depth)) * out + r * Point::UnitZ();
  const double helix = (90 - 180 * depth) * degree;
  return std::sin(helix) * up.normalized() + std::cos(helix) * Point::UnitZ().cross(out);
}

}  // namespace land
