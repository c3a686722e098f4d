/// The definitions of mechanics/detail/stepping/step_equations.hpp.
#pragma once

#include "myofem/mechanics/detail/stepping/step_equations.hpp"

#include <algorithm>
#include <span>

namespace myofem::detail {

template <int Dim>
StepEquations<Dim>::StepEquations(const Equilibrium<Dim>& model, const Step& step,
                                  const Motion& past, const ActiveState& active)
    : model_(&model),
      context_{step, past.velocity_after(step.dt), {}},
      body_(model.body.make_step(step, active, past)),
      acceleration_(past.acceleration_after(step.dt)),
      held_(model.constraints.gap(step, past.displacement(),
                                  Vector::Zero(past.displacement().size()))) {
  for (const auto& term : model.terms) term->prepare(context_);
}

template <int Dim>
std::optional<Forces> StepEquations<Dim>::residual(const Vector& x, Vector& r) const {
  const Equilibrium<Dim>& model = *model_;
  const Index n = model.space->displacement.size();
  r.setZero(model.size());
  const std::optional<double> scale = model.body.add_residual(body_, x, r);
  if (!scale) return {};
  Forces forces{*scale};
  if (model.mass) r.head(n) += model.mass->times(acceleration_.at(x));
  r.segment(n, model.stabilisation.matrix().rows()) +=
      model.stabilisation.times(x.tail(x.size() - n));
  for (const auto& term : model.terms) term->add_residual(context_, x, r, forces.reactions);
  if (model.removal) model.removal->add_residual(model.space->size(), x, r);
  model.constraints.add_reactions(r, forces.reactions);
  model.space->sharing.sum(r.head(model.space->size()));
  model.constraints.constrain(x, held_, r);
  return forces;
}

template <int Dim>
void StepEquations<Dim>::tangent(const Vector& x, BorderedMatrix& K) const {
  free_tangent(x, K);
  model_->constraints.project(K);
}

template <int Dim>
void StepEquations<Dim>::free_tangent(const Vector& x, BorderedMatrix& K) const {
  const Equilibrium<Dim>& model = *model_;
  const auto& space = model.space;
  K.sharing = space->sharing;
  K.rigid_motions = [space] { return rigid_motion_columns(space->displacement); };
  if (Dim == 3 && space->displacement.order() == 2) {
    K.quadratic_nodes = [space] {
      return QuadraticNodes{space->mesh().vertex_count(), Access::edges(space->displacement),
                            space->pressure.sharing()};
    };
  }
  K.product_by_blocks = [space](const SparseMatrix& A, const double* in, double* out) {
    return space->pattern.multiply(A, in, out);
  };
  K.right.setZero(space->size(), model.border);
  K.bottom.setZero(space->size(), model.border);
  K.corner.setZero(model.border, model.border);
  model.body.set_tangent(body_, x, K.sparse, [&](Index node, std::span<double> rows) {
    std::ranges::fill(rows, 0.0);
    if (model.mass) model.mass->add_to(rows, node, acceleration_.slope);
  });
  for (const auto& term : model.terms) term->add_tangent(context_, x, K);
  model.stabilisation.add_to(K.sparse);
  if (model.removal) model.removal->add_tangent(K);
}

template <int Dim>
Vector StepEquations<Dim>::activation_derivative(const Vector& x, const Vector& change) const {
  Vector forces = Vector::Zero(model_->size());
  model_->body.add_activation_change(body_, x, change, forces);
  model_->sharing().sum(forces);
  model_->constraints.project(forces);
  return forces;
}

MYOFEM_INSTANTIATE_CLASS(StepEquations, 2, 3);

}  // namespace myofem::detail
