/// The definitions of electro/detail/diffusion/explicit_diffusion.hpp.
#pragma once

#include "myofem/electro/detail/diffusion/explicit_diffusion.hpp"

#include "myofem/core/parallel.hpp"

#include <utility>

namespace myofem::detail {

MYOFEM_INLINE void ExplicitDiffusion::set_bounds(Vector row_sums, const TissueMass& mass) {
  row_sums_ = std::move(row_sums);
  radius_ = mass.sharing.communicator().max(
      row_sums_.cwiseProduct(mass.inverse).lpNorm<Eigen::Infinity>());
  scaled_for_ = 0.0;
}

MYOFEM_INLINE bool ExplicitDiffusion::plan(const TissueOptions& options, const TissueMass& mass,
                                           double dt, int most_stages) {
  if (options.always_implicit || mass.kind != Mass::lumped ||
      options.splitting == Splitting::semi_implicit)
    return false;
  is_scaled_ = false;
  if (options.splitting == Splitting::strang) {
    stages_ = {{0.0, dt}, {-0.5, 0.5 * dt}};
    return dt * radius_ <= reach(1);
  }
  if (is_quiet(dt, options)) {
    // Steps that differ by rounding share their scaling.
    scale_mass(mass, (1.0 + 1e-6) * static_cast<float>(dt), most_stages);
    is_scaled_ = scaled_radius_ < radius_;
  }
  const double radius = is_scaled_ ? scaled_radius_ : radius_;
  if (!(dt * radius <= reach(most_stages))) return false;
  stages_ = chebyshev_stages(dt, radius);
  return true;
}

MYOFEM_INLINE void ExplicitDiffusion::scale_mass(const TissueMass& mass, double dt,
                                                 int most_stages) {
  constexpr double most_gain = 0.01;
  if (std::exchange(scaled_for_, dt) == dt) return;
  const double total = mass.sharing.total(mass.lumped);
  for (int stages = 1; stages <= most_stages && reach(stages) < dt * radius_; ++stages) {
    scaled_radius_ = reach(stages) / dt;
    const Vector heavier = mass.lumped.cwiseMax((1.0 / scaled_radius_) * row_sums_);
    if (mass.sharing.total(heavier) > (1.0 + most_gain) * total) continue;
    scaled_inverse_ = (mass.inverse.array() > 0.0).select(heavier.cwiseInverse(), 0.0);
    return;
  }
  scaled_radius_ = radius_;
}

MYOFEM_INLINE void ExplicitDiffusion::step(const Outflow& outflow, const TissueMass& mass,
                                           const Drive& drive, Eigen::Ref<Vector> v) {
  if (change_.size() == 0) change_ = outflow_ = Vector::Zero(v.size());
  const Vector& inverse = is_scaled_ ? scaled_inverse_ : mass.inverse;
  for (const ChebyshevStage& stage : stages_) {
    outflow(v.data(), outflow_);
    for_parts(v.size(), [&](auto part) {
      if (drive.source.size() > 0) part(outflow_) -= part(drive.source);
      part(change_) =
          stage.momentum * part(change_) - stage.step * part(inverse).cwiseProduct(part(outflow_));
      part(v) += part(change_);
    });
    drive.held.impose(v);
  }
}

}  // namespace myofem::detail
