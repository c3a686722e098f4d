/// Where and when a beat starts in a pair of ventricles.
#pragma once

#include "myofem/anatomy/heart_axes.hpp"
#include "myofem/core/units.hpp"
#include "myofem/electro/stimulus.hpp"

#include <cmath>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

namespace myofem {

/// A pacing lead, or a place where the conduction system ends.
struct PacingSite {
  Point position = Point::Zero();
  double delay = 0.0;        ///< ms
  double radius = 6.0 * mm;  ///< it may start no wave unless this spans about three cells
  double current = 60.0;     ///< µA/mm³, for 2 ms

  /// For a beat at `start`, and then after each `period`.
  [[nodiscard]] Stimulus stimulus(double start = 0.0, std::optional<double> period = {}) const {
    detail::require_non_negative("PacingSite: delay", delay);
    detail::require_positive("PacingSite: radius", radius);
    return {.where = Sphere{position, radius},
            .start = start + delay,
            .current = current,
            .period = period};
  }
};

enum class Rhythm {
  sinus,                     ///< three sites of each bundle branch
  left_bundle_branch_block,  ///< those of the right alone
  biventricular_pacing,  ///< that block, with leads in the right apex and on the left lateral wall
};

/// Each is a vertex of the mesh. They are meant for a tissue with a fast layer under the right
/// endocardium, and in sinus rhythm under the left too.
[[nodiscard]] inline std::vector<PacingSite> pacing_sites(const Mesh<3>& mesh, Rhythm rhythm,
                                                          const BiventricleLabels& labels = {}) {
  const HeartAxes axes(mesh, labels);
  // The right endocardium passes each height and angle twice, and `outward` says which is meant.
  const auto site = [&](const std::string& surface, double height, double angle, double delay,
                        double outward = 0.0) -> PacingSite {
    const auto score = [&](const Point& x) {
      const double turn = std::remainder(axes.angle(x) - angle, 2.0 * std::numbers::pi);
      return outward * axes.radial(x).norm() / axes.depth -
             std::hypot(axes.height(x) - height, 0.4 * turn);
    };
    return {best_vertex(mesh, surface, score), delay};
  };
  std::vector sites{site(labels.endo_rv, 0.5, 90 * degree, 10 * ms, -0.5),
                    site(labels.endo_rv, 0.45, 65 * degree, 5 * ms, 0.5),
                    site(labels.endo_rv, 0.45, 120 * degree, 10 * ms, 0.5)};
  if (rhythm == Rhythm::sinus) {
    sites.insert(sites.end(), {site(labels.endo_lv, 0.3, 0 * degree, 0 * ms),
                               site(labels.endo_lv, 0.5, 90 * degree, 0 * ms),
                               site(labels.endo_lv, 0.6, 200 * degree, 0 * ms)});
  } else if (rhythm == Rhythm::biventricular_pacing) {
    sites.insert(sites.end(), {site(labels.endo_rv, 0.8, 90 * degree, 0 * ms),
                               site(labels.epi, 0.35, 270 * degree, 0 * ms)});
  }
  return sites;
}

}  // namespace myofem
