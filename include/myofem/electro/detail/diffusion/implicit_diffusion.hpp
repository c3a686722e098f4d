/// Implicit steps of M dv/dt = source - K v.
#pragma once

#include "myofem/core/detail/state/places.hpp"
#include "myofem/electro/detail/diffusion/diffusion.hpp"
#include "myofem/electro/detail/diffusion/diffusion_steps.hpp"

#include <vector>

namespace myofem::detail {

/// Backward Euler, or at second order Crank-Nicolson.
class ImplicitDiffusion {
 public:
  /// The changes of v in the last two steps, for the initial guess of the next.
  struct Changes {
    Vector last{};
    Vector earlier{};
  };
  Changes changes;

  ImplicitDiffusion() = default;
  ImplicitDiffusion(const Sharing& sharing, double tolerance)
      : changes{Vector::Zero(sharing.size()), Vector::Zero(sharing.size())},
        system_("tissue", sharing, tolerance) {}

  void deformed() { system_.deformed(); }

  /// It solves for the change up to the implicit level.
  template <int Dim>
  void step(const DiffusionOperator<Dim>& K, const TissueMass& mass, const Drive& drive, double dt,
            bool second_order, Eigen::Ref<Vector> v, TissueStatistics& work) {
    const double theta = second_order ? 0.5 : 1.0;
    system_.update(
        theta * dt, fixed_nodes(mass, drive.held),
        [&](double length) -> SparseMatrix { return mass.matrix / length + K.matrix(); },
        [&] { return std::vector{diffusion_preconditioning(K.matrix(), mass, theta * dt)}; });
    Vector& b = right_side_;
    K.outflow(v.data(), b);
    // The halves of a second-order step differ, so only whole steps are extrapolated.
    const double trend = second_order ? 0.0 : 1.0;
    Vector& change = changes.last;
    change.swap(changes.earlier);
    for_parts(b.size(), [&](auto part) {
      part(b) = -part(b);
      if (drive.source.size() > 0) part(b) += part(drive.source);
      part(change) = (1.0 + trend) * part(changes.earlier) - trend * part(change);
    });
    drive.held.aim(v, theta, change);
    system_.solve(b, change, mass.least_current, work);
    for_parts(v.size(), [&](auto part) { part(v) += (1.0 / theta) * part(change); });
  }

  /// `varies` tells whether the matrix changes from step to step.
  void persist(Archive& archive, const Places& nodes, bool varies) {
    nodes.persist(archive, "change", changes.last);
    if (!archive.cache("earlier", [&] { archive.value("change", changes.earlier); }))
      changes.earlier = changes.last;
    require_size("The earlier change", changes.earlier.size(), changes.last.size());
    system_.persist(archive, varies);
  }

 private:
  FixedSystem system_;
  Vector right_side_;
};

}  // namespace myofem::detail
