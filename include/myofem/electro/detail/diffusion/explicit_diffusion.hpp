/// Explicit steps of M dv/dt = source - outflow(v), for a lumped mass.
#pragma once

#include "myofem/electro/detail/diffusion/tissue_mass.hpp"
#include "myofem/electro/detail/stepping/electrodes.hpp"
#include "myofem/electro/tissue_options.hpp"
#include "myofem/solvers/detail/stepping/chebyshev.hpp"

#include <functional>
#include <vector>

namespace myofem::detail {

/// Whether a step may take the `quiet_shortcuts`. It grows only while the potentials change slowly.
[[nodiscard]] inline bool is_quiet(double dt, const TissueOptions& options) {
  return options.quiet_shortcuts && options.adaptive_step && dt > (1.0 + 1e-6) * options.step;
}

/// A step is taken in Chebyshev stages, or at second order by Heun's method.
///
/// The few nodes of the smallest elements set the number of stages. In a quiet step they
/// only follow their neighbours, so they are given more mass if that saves a stage: selective mass
/// scaling, as in explicit dynamics. The tissue gains 1 % at most.
class ExplicitDiffusion {
 public:
  using Outflow = std::function<void(const double* v, Vector& result)>;

  /// After each assembly: takes the sum of the magnitudes in each row of the stiffness matrix.
  void set_bounds(Vector row_sums, const TissueMass& mass);

  /// Prepares a step. False unless the options allow it, and so many stages make it stable.
  [[nodiscard]] bool plan(const TissueOptions& options, const TissueMass& mass, double dt,
                          int most_stages);

  /// Takes the step that was planned.
  void step(const Outflow& outflow, const TissueMass& mass, const Drive& drive,
            Eigen::Ref<Vector> v);

 private:
  /// The product of step and radius up to which so many stages are stable.
  [[nodiscard]] static double reach(int stages) { return 1.2 * stages * stages + 0.3; }

  void scale_mass(const TissueMass& mass, double dt, int most_stages);

  Vector row_sums_;
  double radius_ = 0.0;      // Gershgorin's bound on the fastest rate of diffusion, in 1/ms
  double scaled_for_ = 0.0;  // the step that the next two belong to
  double scaled_radius_ = 0.0;
  Vector scaled_inverse_;
  bool is_scaled_ = false;
  std::vector<ChebyshevStage> stages_;
  Vector outflow_;
  Vector change_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/electro/detail/diffusion/explicit_diffusion.ipp"
#endif
