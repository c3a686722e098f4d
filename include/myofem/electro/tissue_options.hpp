/// The constants of excitable tissue, and how it is discretised.
#pragma once

#include "myofem/core/error.hpp"
#include "myofem/core/warnings.hpp"
#include "myofem/electro/feedback.hpp"

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace myofem {

/// The mass matrix. On a coarse mesh a lumped one slows a wave, and a consistent one speeds it up.
enum class Mass {
  lumped,
  consistent,
  averaged,  ///< the mean of the two, in which their leading errors cancel
};

/// The operator splitting of a time step into diffusion and reaction (the ionic model).
enum class Splitting {
  first_order,  ///< Godunov (Lie-Trotter) splitting: diffusion, then reaction
  strang,       ///< Strang splitting, of second order: half diffusion, reaction, half diffusion
  /// The semi-implicit scheme of Nobile et al. (2010): the gates; then the ionic current from the
  /// old potential and the new gates; then implicit diffusion.
  semi_implicit,
};

/// Where the ionic currents are evaluated. The state variables are always kept at the nodes.
enum class Currents {
  nodal,  ///< at the nodes, as in ionic current interpolation (ICI)
  /// At the quadrature points, as in state-variable interpolation (SVI). On a coarse mesh a wave is
  /// then too fast, and never stalls. It takes no Strang splitting, no conduction velocities and no
  /// `Monolithic` coupling.
  quadrature,
};

/// How a `ConductionVelocity` becomes a conductivity.
enum class ConductionCalibration {
  mesh,   ///< as on a cable, and then corrected for the shapes of the elements
  cable,  ///< as in release 0.1.0. On irregular elements the slowest axis can be twice too fast
};

/// The time stepping, membrane constants and feedback of a `Monodomain` or a `Bidomain`.
struct TissueOptions {
  double step = 0.05;  ///< ms; the longest, unless the step adapts
  /// Adaptive time stepping, if given: the step grows up to this many ms while no stimulus is on
  /// and no potential changes by more than 1 mV in a step.
  std::optional<double> adaptive_step{};
  /// The mass matrix. By default it is consistent, but lumped with conduction velocities or the
  /// volume feedback, which need that.
  std::optional<Mass> mass{};
  Splitting splitting = Splitting::first_order;
  /// Forces implicit diffusion. Otherwise it is explicit if the mass is lumped and that is stable.
  bool always_implicit = false;
  double tolerance = 1e-4;           ///< of linear solves, relative to the currents
  double surface_to_volume = 140.0;  ///< χ, in 1/mm
  double capacitance = 0.01;         ///< Cm, in µF/mm²
  double threshold = -20.0;          ///< mV; a node activates when it rises through this
  Feedback feedback{};
  /// Receives a warning if mesh or step are too coarse for the wavefront. Empty it to skip the
  /// check.
  std::function<void(const std::string&)> warn = Warnings::add;
  Currents currents = Currents::nodal;
  /// The polynomial degree that the rule of `Currents::quadrature` integrates exactly. It matters
  /// where the wavefront is much thinner than an element.
  int quadrature_degree = 2;
  /// A run that resumes from a checkpoint keeps the one that it had.
  ConductionCalibration calibration = ConductionCalibration::mesh;
  /// If given, a `Bidomain` solves for φ only once in up to this many steps, and extrapolates its
  /// effect on V between. Strang splitting stays fully coupled, and so do steps under an
  /// extracellular electrode other than a ground.
  std::optional<int> elliptic_interval{};
  /// Lets an adaptive step that has grown save more work, at the price of small errors: fewer
  /// sub-steps of the ionic model, fewer stages of diffusion, and fewer assemblies. See
  /// docs/methods.md.
  bool quiet_shortcuts = false;

  /// The membrane capacitance per tissue volume χ Cm, in µF/mm³.
  [[nodiscard]] double capacity() const { return surface_to_volume * capacitance; }

  void validate() const;
};

/// Counts of a tissue's time steps and linear solves.
struct TissueStatistics {
  std::int64_t steps = 0;
  std::int64_t linear_solves = 0;
  std::int64_t linear_iterations = 0;
};

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/electro/detail/impl/tissue_options.ipp"
#endif
