/// The tips of spiral waves on a surface, and their paths.
#pragma once

#include "myofem/fem/field.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace myofem {

struct SpiralTip {
  double time = 0.0;               ///< ms
  Point position = Point::Zero();  ///< in the reference shape
  Point facing = Point::Zero();    ///< the way in which the potential rises there
  Point axis = Point::Zero();      ///< the normal about which the wave turns anticlockwise
  double turns = 0.0;              ///< of `facing`, since the path began
};

/// The life of one tip.
struct SpiralPath {
  std::vector<SpiralTip> tips;

  [[nodiscard]] double lifetime() const {
    return tips.empty() ? 0.0 : tips.back().time - tips.front().time;
  }
  [[nodiscard]] double rotations() const { return tips.empty() ? 0.0 : tips.back().turns; }

  struct Rotation {
    double start;   ///< ms
    double period;  ///< ms
    Point centre;   ///< the tip's mean position
  };

  /// The whole ones.
  [[nodiscard]] std::vector<Rotation> each_rotation() const {
    std::vector<Rotation> result;
    Rotation open{tips.empty() ? 0.0 : tips[0].time, 0.0, Point::Zero()};
    for (std::size_t k = 1; k < tips.size(); ++k) {
      const SpiralTip& a = tips[k - 1];
      const SpiralTip& b = tips[k];
      const Point middle = 0.5 * (a.position + b.position);
      const double whole = detail::count(result) + 1.0;
      const double end = b.turns < whole
                             ? b.time
                             : std::lerp(a.time, b.time, (whole - a.turns) / (b.turns - a.turns));
      open.centre += (end - a.time) * middle;
      if (b.turns < whole) continue;
      result.push_back({open.start, end - open.start, open.centre / (end - open.start)});
      open = {end, 0.0, (b.time - end) * middle};
    }
    return result;
  }

  /// The mean, in ms, without the first rotation, in which the spiral forms.
  [[nodiscard]] std::optional<double> period() const {
    const std::vector<Rotation> all = each_rotation();
    if (all.size() < 2) return {};
    return (all.back().start + all.back().period - all[1].start) / (detail::count(all) - 1);
  }

  /// The mean speed of the centre in mm/ms, likewise.
  [[nodiscard]] std::optional<double> drift_speed() const {
    const std::vector<Rotation> all = each_rotation();
    if (all.size() < 3) return {};
    double way = 0.0;
    for (std::size_t k = 2; k < all.size(); ++k) way += (all[k].centre - all[k - 1].centre).norm();
    return way / (all.back().start + 0.5 * all.back().period - all[1].start - 0.5 * all[1].period);
  }
};

struct SpiralOptions {
  double level = -40.0;    ///< mV
  double reach = 15.0;     ///< mm; a tip farther than this from a path's end starts another path
  double patience = 30.0;  ///< ms; how long a path waits for its tip to show again
};

/// A tip is where the contour of the potential at `level` crosses that of the record before (Fenton
/// and Karma 1998). Record every few ms.
class SpiralTracker {
 public:
  explicit SpiralTracker(const SpiralOptions& options = {}) : options_(options) {
    detail::require_finite("SpiralOptions: level", options.level);
    detail::require_positive("SpiralOptions: reach", options.reach);
    detail::require_positive("SpiralOptions: patience", options.patience);
  }

  void record(double time, const Field<2>& potential) {
    if (potential.space().order() != 1 || potential.space().components() != 1)
      throw InputError("SpiralTracker: the potential must have one value at each vertex.");
    const Vector now = potential.values().array() - options_.level;
    present_.clear();
    if (time_) {
      detail::require_size("SpiralTracker: the potential", now.size(), before_.size());
      detail::require_positive("SpiralTracker: the time since the last record", time - *time_);
      for (Index c = 0; c < potential.mesh().cell_count(); ++c)
        find_tip(potential.mesh(), c, now, 0.5 * (time + *time_));
      join_tips(potential.mesh());
      extend_paths();
    }
    before_ = now;
    time_ = time;
  }

  /// Those of the last record.
  [[nodiscard]] const std::vector<SpiralTip>& tips() const { return present_; }
  [[nodiscard]] const std::vector<SpiralPath>& paths() const { return paths_; }
  /// It is empty if no tip was seen.
  [[nodiscard]] SpiralPath longest_path() const {
    return paths_.empty() ? SpiralPath{}
                          : *std::ranges::max_element(paths_, {}, &SpiralPath::lifetime);
  }

 private:
  void find_tip(const Mesh<2>& mesh, Index c, const Vector& now, double time) {
    const Eigen::Vector3d a = now(mesh.cells()[c]);
    const Eigen::Vector3d b = before_(mesh.cells()[c]);
    // The barycentric coordinates of the common zero are at right angles to both.
    const Eigen::Vector3d weights = a.cross(b);
    if (!(std::abs(weights.sum()) > 1e-12 * a.norm() * b.norm())) return;
    const Eigen::Vector3d lambda = weights / weights.sum();
    if (lambda.minCoeff() < 0.0) return;
    const Simplex<2> cell = mesh.simplex(c);
    const auto g = cell.gradients();
    const Point rise = a[0] * g[0] + a[1] * g[1] + a[2] * g[2];
    const Point earlier_rise = b[0] * g[0] + b[1] * g[1] + b[2] * g[2];
    present_.push_back({time, cell.point({lambda[0], lambda[1], lambda[2], 0.0}),
                        (rise.normalized() + earlier_rise.normalized()).normalized(),
                        earlier_rise.cross(rise).normalized()});
  }

  /// Of all parts. One on an edge is found from both sides.
  void join_tips(const Mesh<2>& mesh) {
    for (const SpiralTip& tip : mesh.communicator().gather(std::exchange(present_, {}))) {
      const auto same = [&](const SpiralTip& other) {
        return (other.position - tip.position).norm() < 1e-9 * mesh.spacing();
      };
      if (std::ranges::none_of(present_, same)) present_.push_back(tip);
    }
  }

  /// Older paths choose first, so that a passing pair of tips does not cut one short.
  void extend_paths() {
    std::vector<SpiralTip> left = present_;
    for (SpiralPath& path : paths_) {
      const SpiralTip last = path.tips.back();
      if (left.empty() || left[0].time - last.time > options_.patience) continue;
      const auto distance = [&](const SpiralTip& tip) {
        return tip.axis.dot(last.axis) > 0.0 ? (tip.position - last.position).norm() : HUGE_VAL;
      };
      const auto nearest = std::ranges::min_element(left, {}, distance);
      if (distance(*nearest) > options_.reach) continue;
      const double angle = std::atan2(nearest->axis.dot(last.facing.cross(nearest->facing)),
                                      last.facing.dot(nearest->facing));
      nearest->turns = last.turns + angle / (2.0 * std::numbers::pi);
      path.tips.push_back(*nearest);
      left.erase(nearest);
    }
    for (const SpiralTip& tip : left) paths_.push_back({{tip}});
  }

  SpiralOptions options_;
  Vector before_;
  std::optional<double> time_;
  std::vector<SpiralTip> present_;
  std::vector<SpiralPath> paths_;
};

}  // namespace myofem
