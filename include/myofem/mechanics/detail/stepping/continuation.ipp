/// The definitions of mechanics/detail/stepping/continuation.hpp.
#pragma once

#include "myofem/mechanics/detail/stepping/continuation.hpp"

#include <algorithm>
#include <utility>

namespace myofem::detail {

template <int Dim>
Continuation<Dim>::Continuation(const Mesh<Dim>& mesh, const Fibres& fibres,
                                const Material& material, const SolidOptions& options)
    : model(mesh, fibres, material, options),
      state(at_rest(options)),
      next_active(state.active),
      tolerance_(options.tolerance),
      linear_(options.linear_solver ? options.linear_solver
                                    : std::make_shared<ReusedFactorisation>()),
      newton_(linear_) {}

template <int Dim>
void Continuation<Dim>::model_changed() {
  state.unknowns.conservativeResizeLike(Vector::Zero(model.size()));
  checked_for_time_.reset();
  ++revision;
}

template <int Dim>
void Continuation<Dim>::prepare(bool in_time) {
  // A static solve is a path of its own; steps in time continue one.
  if (!in_time || checked_for_time_ != in_time) predictor_.restart(state.unknowns);
  if (checked_for_time_ == in_time) return;
  ++revision;
  checked_for_time_.reset();
  model.body.check_materials();
  model.settle_rigid_motions(in_time);
  checked_for_time_ = in_time;
}

template <int Dim>
Trial<Dim> Continuation<Dim>::trial(const TimeStep& part, bool in_time, const ActiveState& target,
                                    InitialGuess guess) {
  const Vector x = guess == InitialGuess::extrapolated
                       ? predictor_.predict(part.length, model.sharing())
                       : state.unknowns;
  const bool extrapolated = model.space->mesh().communicator().any(x != state.unknowns);
  const Step step{state.clock.time(), in_time ? part.length : 0.0, part.fraction};
  Trial<Dim> t = pose(step, state.motion, target, x);
  t.extrapolated = extrapolated;
  t.distance = part.length;
  if (part.is_retry) ++statistics.cuts;
  return t;
}

template <int Dim>
void Continuation<Dim>::activate(Trial<Dim>& t, const ActiveState& target) const {
  t.active = ramped(t.step(), target);
  t.equations.activate(t.active);
  t.forces.reset();
}

template <int Dim>
bool Continuation<Dim>::solve(Trial<Dim>& t) {
  const double forces = state.forces.scale;
  if (!std::exchange(t.extrapolated, false)) return newton(t, tolerance_, forces);
  if (newton(t, tolerance_, forces, forces)) return true;
  if (statistics.last.status != NewtonStatus::bad_initial_guess) return false;
  // The extrapolation inverted an element, or left a residual above all the forces. From there an
  // exponential law would give way by only a factor of e in each iteration.
  start_from(state.unknowns, t);
  return newton(t, tolerance_, forces);
}

template <int Dim>
void Continuation<Dim>::accept(Trial<Dim>& t) {
  ++revision;
  ++statistics.steps;
  for (const auto& term : model.terms) term->commit(t.equations.context(), t.x);
  state.step = t.step();
  state.motion_before = state.motion;
  state.motion.advance(state.step.dt, t.x);
  state.unknowns = t.x;
  state.active = t.active;
  state.clock.advance(state.step.dt);
  state.forces = t.forces.value();
  if (t.distance > 0.0) predictor_.record(t.distance, state.unknowns);
  if (after_accept) after_accept();
}

template <int Dim>
void Continuation<Dim>::traverse(double dt) {
  const bool in_time = dt > 0.0;
  prepare(in_time);
  const auto attempt = [&](const TimeStep& part) {
    Trial<Dim> t = trial(part, in_time, next_active, InitialGuess::extrapolated);
    const bool solved = solve(t);
    if (solved) accept(t);
    return solved;
  };
  if (!in_time && (attempt(1.0) || pseudo_transient())) return;
  const StepReport report = control_steps(in_time ? dt : 1.0, attempt);
  if (report.converged) return;
  throw SolverError(
      failure_at(in_time ? fmt::format("{:g} ms", state.clock.time())
                         : fmt::format("{:.4g} % of the change in load", 100.0 * report.reached)));
}

template <int Dim>
bool Continuation<Dim>::solve_from(const Continuation& other) {
  require_size("The solid to start from", other.state.unknowns.size(), state.unknowns.size());
  linear_ = other.linear_;
  newton_ = Newton(linear_);
  prepare(false);
  Trial<Dim> t = pose({state.clock.time()}, state.motion, next_active, other.state.unknowns);
  const bool solved = newton(t, tolerance_, other.state.forces.scale);
  if (solved) accept(t);
  return solved;
}

template <int Dim>
void Continuation<Dim>::record(const NewtonReport& report) {
  statistics.last = report;
  statistics.newton_iterations += report.iterations;
  statistics.linear_iterations += report.linear_iterations;
}

template <int Dim>
std::string Continuation<Dim>::failure_at(const std::string& place) const {
  return fmt::format(
      "The solid found no equilibrium beyond {}{}, and stays there. In the shortest step, {}.",
      place, model.pressures->describe(), statistics.last.failure);
}

template <int Dim>
void Continuation<Dim>::persist_path(Archive& archive,
                                     const std::function<void(Vector&)>& solution) {
  int kind = checked_for_time_ ? static_cast<int>(*checked_for_time_) : -1;
  archive.value("path in time", kind);
  if (archive.loading()) {
    checked_for_time_.reset();
    if (kind >= 0) prepare(kind == 1);
  }
  predictor_.persist(archive, model.size(), solution);
}

template <int Dim>
SolidState Continuation<Dim>::at_rest(const SolidOptions& options) const {
  const Motion motion(model.space->displacement.size(),
                      options.density > 0.0 ? std::optional(options.scheme) : std::nullopt);
  return {Vector::Zero(model.size()), {Vector::Zero(model.body.point_count())}, motion, motion};
}

template <int Dim>
ActiveState Continuation<Dim>::ramped(const Step& step, const ActiveState& target) const {
  return {step.ramp(state.active.activation, [&](double /*time*/) { return target.activation; }),
          target.stiffness, target.stretch};
}

template <int Dim>
Trial<Dim> Continuation<Dim>::pose(const Step& step, const Motion& past, const ActiveState& target,
                                   const Vector& guess) {
  ActiveState active = ramped(step, target);
  Trial<Dim> t{{model, step, past, active}, std::move(active), {}};
  start_from(guess, t);
  return t;
}

template <int Dim>
void Continuation<Dim>::start_from(const Vector& guess, Trial<Dim>& t) {
  t.x = guess;
  t.forces.reset();
  model.pressures->impose(t.step(), t.x);
  const Vector gap = model.constraints.gap(t.step(), state.unknowns, t.x);
  if (model.space->mesh().communicator().max(gap.lpNorm<Eigen::Infinity>()) >
      1e-4 * model.space->spacing) {
    BorderedMatrix K;
    Vector force;
    Vector response;
    t.equations.free_tangent(t.x, K);
    K.multiply(gap, force);
    model.constraints.project(force);
    model.constraints.project(K);
    if (linear_->solve(K, force, response, 1e-3).converged) {
      model.constraints.project(response);
      t.x -= response;
    }
  }
  t.x += gap;
}

template <int Dim>
bool Continuation<Dim>::pseudo_transient() {
  constexpr double loose_tolerance = 1e-2;
  constexpr double least_damping = 1e-3 * reference_modulus;
  constexpr double growth_on_failure = 8.0;
  constexpr double decay_on_success = 4.0;
  constexpr int most_failures = 6;
  double damping = reference_modulus;
  Motion past = state.motion;
  double forces = state.forces.scale;
  Vector x = state.unknowns;
  for (int failures = 0; failures < most_failures;) {
    const bool last = damping < least_damping;
    const Step step{.start = state.clock.time(), .damping = last ? 0.0 : damping};
    Trial<Dim> t = pose(step, past, next_active, x);
    if (!newton(t, last ? tolerance_ : loose_tolerance, forces)) {
      damping *= growth_on_failure;
      ++failures;
    } else if (last) {
      accept(t);
      return true;
    } else {
      x = std::move(t.x);
      past.advance(0.0, x);
      forces = t.forces.value().scale;
      damping /= decay_on_success;
    }
  }
  return false;
}

template <int Dim>
bool Continuation<Dim>::newton(Trial<Dim>& t, double tolerance, double forces,
                               double max_first_residual) {
  const Sharing sharing = model.sharing();
  Vector evaluated_at;
  std::optional<Forces> found;
  const NonlinearSystem system{
      .residual =
          [&](const Vector& x, Vector& r) {
            evaluated_at = x;
            found = t.equations.residual(x, r);
            return found.has_value();
          },
      .tangent = [&](const Vector& x, BorderedMatrix& K) { t.equations.tangent(x, K); },
      .norm = [&](const Vector& r) { return sharing.norm(r); }};
  const double rounding =
      1e-11 * model.space->nodal_stiffness() * model.space->spacing * std::sqrt(model.total_size());
  const double enough = std::max(rounding, tolerance_ * forces);
  do {
    record(newton_.solve(system, t.x,
                         {.relative_tolerance = tolerance,
                          .absolute_tolerance = enough,
                          .max_iterations = 20,
                          .initial_growth = 10.0,
                          .max_first_residual = std::max(max_first_residual, enough),
                          .reuse_tangent = true}));
    if (!statistics.last.converged) return false;
    if (Vector r; sharing.communicator().any(evaluated_at != t.x)) system.residual(t.x, r);
    t.forces = found;
  } while (statistics.last.residuals.back() > std::max(enough, tolerance * found.value().scale));
  return true;
}

MYOFEM_INSTANTIATE_CLASS(Continuation, 2, 3);

}  // namespace myofem::detail
