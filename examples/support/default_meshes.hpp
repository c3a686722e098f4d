/// The generated hearts of the examples, at their full size or for --quick.
#pragma once

#include <myofem/anatomy/biventricle.hpp>
#include <myofem/anatomy/ellipsoid.hpp>
#include <myofem/core/units.hpp>

/// With --quick: the step of the wall, and the spacing of the wave in one ventricle and in two.
inline constexpr double quick_step = 10 * myofem::ms;
inline constexpr double quick_ventricle_spacing = 2 * myofem::mm;
inline constexpr double quick_heart_spacing = 4 * myofem::mm;

[[nodiscard]] inline myofem::EllipsoidOptions default_ventricle(bool quick) {
  return {.spacing = (quick ? 18 : 8.5) * myofem::mm, .layers = quick ? 2 : 3, .curved = true};
}

/// The coarser mesh on which the wall of the full-size ventricle is solved.
[[nodiscard]] inline myofem::EllipsoidOptions default_wall() {
  return {.spacing = 14 * myofem::mm, .layers = 4, .curved = true, .layer_growth = 1.8};
}

[[nodiscard]] inline myofem::BiventricleOptions default_biventricle(bool quick) {
  return {.spacing = (quick ? 16 : 11) * myofem::mm, .layers = quick ? 1 : 2, .curved = true};
}
