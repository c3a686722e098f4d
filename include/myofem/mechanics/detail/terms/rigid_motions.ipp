/// The definitions of mechanics/detail/terms/rigid_motions.hpp.
#pragma once

#include "myofem/mechanics/detail/terms/rigid_motions.hpp"

#include "myofem/mechanics/detail/kernel/nodal_mass.hpp"

#include "myofem/fem/field.hpp"

#include <algorithm>
#include <cmath>

namespace myofem::detail {

MYOFEM_INLINE std::string RigidMotion::describe() const {
  const bool turns = rotation.norm() > 1e-6 * translation.norm();
  const Point axis =
      (100.0 * (turns ? rotation : translation).normalized()).array().round() / 100.0 + 0.0;
  return fmt::format("{} ({:g}, {:g}, {:g})", turns ? "turn about" : "move along", axis[0], axis[1],
                     axis[2]);
}

MYOFEM_INLINE std::vector<RigidMotion> unresisted(
    const Communicator& world, std::vector<RigidMotion> motions,
    const std::function<Vector(const Vector&)>& resistance) {
  const auto work = [&](const RigidMotion& motion, const Vector& force) {
    return world.sum(motion.displacement.dot(force));
  };
  double scale = 0.0;
  for (const RigidMotion& motion : motions)
    scale = std::max(scale, work(motion, resistance(motion.displacement)));
  // Gram-Schmidt in the energy: what a held motion does not account for stays in the later ones.
  std::vector<RigidMotion> free;
  for (auto motion = motions.begin(); motion != motions.end(); ++motion) {
    const Vector force = resistance(motion->displacement);
    const double own = work(*motion, force);
    if (own <= 1e-12 * scale) {
      free.push_back(*motion);
      continue;
    }
    for (auto later = motion + 1; later != motions.end(); ++later) {
      const double share = work(*later, force) / own;
      later->displacement -= share * motion->displacement;
      later->translation -= share * motion->translation;
      later->rotation -= share * motion->rotation;
    }
  }
  return free;
}

template <int Dim>
std::vector<RigidMotion> rigid_motions(const Space<Dim>& space) {
  const Box box = space.mesh().bounds();
  std::vector<RigidMotion> motions;
  motions.reserve(6);
  for (int i = 0; i < Dim; ++i) motions.push_back({{}, Point::Unit(i), Point::Zero()});
  for (int i = Dim == 3 ? 0 : 2; i < 3; ++i) motions.push_back({{}, Point::Zero(), Point::Unit(i)});
  for (RigidMotion& motion : motions) {
    motion.displacement = interpolate(space, [&](const Point& x) -> Eigen::Vector<double, Dim> {
                            const Point arm = (x - box.center()) / box.diagonal().norm();
                            return (motion.translation + motion.rotation.cross(arm)).head<Dim>();
                          }).values();
  }
  return motions;
}

template <int Dim>
Eigen::MatrixXd rigid_motion_columns(const Space<Dim>& space) {
  const std::vector<RigidMotion> motions = rigid_motions(space);
  Eigen::MatrixXd columns(space.size(), count(motions));
  for (int k = 0; k < count(motions); ++k) columns.col(k) = motions[k].displacement;
  return columns;
}

template <int Dim>
void RigidMotionRemoval<Dim>::remove(const MixedSpace<Dim>& space,
                                     std::vector<RigidMotion> motions) {
  stiffness_ = space.nodal_stiffness();
  world_ = space.mesh().communicator();
  const Sharing& sharing = space.displacement.sharing();
  removed_.clear();
  const NodalMass<Dim> mass(space.displacement, 1.0);
  for (auto motion = motions.begin(); motion != motions.end(); ++motion) {
    // Pivoting puts each spring where it holds a motion that the earlier ones do not.
    const Index pin = largest_entry(motion->displacement);
    const Vector weights = mass.times(motion->displacement);
    removed_.push_back({stiffness_ / sharing.norm(sharing.summed(weights)) * weights, pin});
    for (auto later = motion + 1; later != motions.end(); ++later) {
      later->displacement -=
          entry(later->displacement, pin) / entry(motion->displacement, pin) * motion->displacement;
    }
  }
}

template <int Dim>
void RigidMotionRemoval<Dim>::add_residual(Index size, const Vector& x, Vector& r) const {
  for (int k = 0; k < most; ++k) {
    const Index multiplier = size + first_slot_ + 2 * k;
    const Index anchor = multiplier + 1;
    if (k >= count(removed_)) {
      r.segment<2>(multiplier) = x.segment<2>(multiplier);
      continue;
    }
    const auto& [weights, pin] = removed_[k];
    r.head(weights.size()) += x[multiplier] * weights;
    r[multiplier] = world_.sum(weights.dot(x.head(weights.size())));
    r[anchor] = stiffness_ * (x[anchor] - entry(x, pin));
    if (pin >= 0) r[pin] -= r[anchor];
  }
}

template <int Dim>
void RigidMotionRemoval<Dim>::add_tangent(BorderedMatrix& K) const {
  for (int k = 0; k < most; ++k) {
    const Index multiplier = first_slot_ + 2 * k;
    const Index anchor = multiplier + 1;
    if (k >= count(removed_)) {
      K.corner(multiplier, multiplier) = K.corner(anchor, anchor) = 1.0;
      continue;
    }
    const auto& [weights, pin] = removed_[k];
    K.right.col(multiplier).head(weights.size()) = K.bottom.col(multiplier).head(weights.size()) =
        weights;
    K.corner(anchor, anchor) = stiffness_;
    if (pin < 0) continue;
    K.right(pin, anchor) = K.bottom(pin, anchor) = -stiffness_;
    K.sparse.coeffRef(pin, pin) += stiffness_;
  }
}

template <int Dim>
Index RigidMotionRemoval<Dim>::largest_entry(const Vector& v) const {
  Index place = -1;
  const double here = v.size() > 0 ? v.cwiseAbs().maxCoeff(&place) : -1.0;
  return world_.min(world_.max(here) == here ? world_.rank() : HUGE_VAL) == world_.rank() ? place
                                                                                          : -1;
}

MYOFEM_INSTANTIATE_FUNCTION(rigid_motions, 2, 3);
MYOFEM_INSTANTIATE_FUNCTION(rigid_motion_columns, 2, 3);
MYOFEM_INSTANTIATE_CLASS(RigidMotionRemoval, 2, 3);

}  // namespace myofem::detail
