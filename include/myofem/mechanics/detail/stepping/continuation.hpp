/// The state of a solid, and the ways to carry it to the next equilibrium.
#pragma once

#include "myofem/core/detail/state/clock.hpp"
#include "myofem/mechanics/detail/stepping/step_equations.hpp"
#include "myofem/solvers/detail/stepping/predictor.hpp"
#include "myofem/solvers/newton.hpp"
#include "myofem/solvers/step_control.hpp"

#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace myofem::detail {

/// The last good state.
struct SolidState {
  Vector unknowns;
  ActiveState active;
  Motion motion;
  Motion motion_before;  ///< with `step`, what the rates were taken against
  Step step{};
  Clock clock{};
  Forces forces{};
};

/// A step that has not been accepted.
template <int Dim>
struct Trial {
  StepEquations<Dim> equations;
  ActiveState active;  ///< at its end
  Vector x;            ///< the initial guess, and then the solution
  bool extrapolated = false;
  double distance = 0.0;           ///< its length along the predictor's path
  std::optional<Forces> forces{};  ///< at `x`, if they are known

  [[nodiscard]] const Step& step() const { return equations.context().step; }
};

template <int Dim>
class Continuation {
 public:
  Equilibrium<Dim> model;
  SolidState state;
  ActiveState next_active;
  SolidStatistics statistics;
  std::int64_t revision = 0;  ///< counts the changes that make a `Trial` out of date
  std::function<void()> after_accept;

  Continuation(const Mesh<Dim>& mesh, const Fibres& fibres, const Material& material,
               const SolidOptions& options);

  /// Resizes the state and asks for new checks, after a change of materials, supports or border.
  void model_changed();

  /// Checks the model for steps in time or for a static solve, and starts the predictor's path.
  void prepare(bool in_time);

  /// After `prepare`: a step in time, or else a static one whose length is a fraction of the load.
  [[nodiscard]] Trial<Dim> trial(const TimeStep& part, bool in_time, const ActiveState& target,
                                 InitialGuess guess);
  /// Replaces the activation at which a trial aims.
  void activate(Trial<Dim>& t, const ActiveState& target) const;
  /// Newton's method. A bad extrapolation gives way to the last solution.
  [[nodiscard]] bool solve(Trial<Dim>& t);
  /// Makes a trial the solid's state. Its `forces` must be known.
  void accept(Trial<Dim>& t);

  /// Load stepping or time stepping towards `next_active`. It is static if `dt` is zero.
  void traverse(double dt);

  /// A static solve in one step from the solution of a like problem on the same elements, and with
  /// its linear solver. If that fails, the solid is still at rest.
  [[nodiscard]] bool solve_from(const Continuation& other);

  void record(const NewtonReport& report);
  /// The message for a failure beyond `place`.
  [[nodiscard]] std::string failure_at(const std::string& place) const;

  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] LinearSolver& linear_solver() const { return *linear_; }

  /// For a checkpoint: the last solutions, each through `solution(x)`.
  void persist_path(Archive& archive, const std::function<void(Vector&)>& solution);

 private:
  [[nodiscard]] SolidState at_rest(const SolidOptions& options) const;

  [[nodiscard]] ActiveState ramped(const Step& step, const ActiveState& target) const;

  [[nodiscard]] Trial<Dim> pose(const Step& step, const Motion& past, const ActiveState& target,
                                const Vector& guess);

  /// Makes `guess` the trial's unknowns, with their prescribed values. Unless those move only a
  /// little, the other nodes follow as the tangent says, or the elements beside the boundary would
  /// take all the strain.
  void start_from(const Vector& guess, Trial<Dim>& t);

  /// Pseudo-transient continuation: the solid creeps under the whole load, against a damping that
  /// fades to nothing. That passes the limit points of soft tissue, at which load stepping stalls.
  bool pseudo_transient();

  /// Newton's method. It stops at `tolerance` times the element forces of the solution, or at the
  /// solid's own tolerance times `forces`. The first residual stands in for the former, which are
  /// not known yet.
  bool newton(Trial<Dim>& t, double tolerance, double forces, double max_first_residual = HUGE_VAL);

  double tolerance_;
  std::shared_ptr<LinearSolver> linear_;
  Newton newton_;
  Predictor predictor_;
  std::optional<bool> checked_for_time_;  // whether the last checks were for steps in time
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/stepping/continuation.ipp"
#endif
