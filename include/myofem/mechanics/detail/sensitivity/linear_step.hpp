/// A solved step of a quasi-static solid, linearised in all that it was given.
#pragma once

#include "myofem/mechanics/detail/sensitivity/linear_body.hpp"
#include "myofem/mechanics/detail/sensitivity/support_shape.hpp"
#include "myofem/mechanics/detail/stepping/step_equations.hpp"

#include <utility>

namespace myofem::detail {

/// Its unknowns change by the motion of the deformed nodes, which differs from the change of the
/// displacement by that of the shape. Multipliers and changes are consistent across MPI ranks.
/// Weights are partial sums, but for their border.
class LinearStep {
 public:
  /// `shape` is null if that never changes. It and the model must outlive this.
  LinearStep(const Equilibrium<3>& model, const SupportShape* shape, const Step& step,
             const Vector& before, Vector x, const ActiveState& active)
      : model_(&model),
        shape_(shape),
        x_(std::move(x)),
        equations_(model, step, at_rest(model, before), active),
        body_(model, equations_.body(), x_) {}
  LinearStep(const LinearStep&) = delete;
  LinearStep& operator=(const LinearStep&) = delete;
  ~LinearStep() = default;

  [[nodiscard]] const Equilibrium<3>& model() const { return *model_; }
  [[nodiscard]] const LinearBody& body() const { return body_; }
  void tangent(BorderedMatrix& K) const { equations_.tangent(x_, K); }

  /// A change of nothing, or of nothing but the shape.
  [[nodiscard]] StepChange no_change(const Vector& shape = {}) const {
    const Index points = model_->body.point_count();
    return {Vector::Zero(points), Vector::Zero(model_->size()), Strains::Zero(points, 6), shape};
  }

  /// The change of the residual at fixed unknowns, but for the rows of the cavities. `variation`
  /// may be null.
  [[nodiscard]] Vector residual_change(const StepChange& change,
                                       const WallVariation* variation) const {
    Vector r = variation != nullptr ? support_change(*variation) : Vector::Zero(model_->size());
    body_.add_force_change(change, variation, r);
    add_damping(change.past, r);
    if (change.shape.size() > 0) shape_->add_change(equations_.context(), x_, change.shape, r);
    return completed(std::move(r));
  }

  /// The transpose of `residual_change`. It adds to the weights of the shape, and sets the others.
  void residual_adjoint(const Vector& multiplier, StepChange& weights) const {
    body_.force_adjoint(multiplier, weights);
    weights.past.setZero(model_->size());
    add_damping(multiplier, weights.past);
    if (weights.shape.size() > 0)
      shape_->add_adjoint(equations_.context(), x_, multiplier, weights.shape);
  }

  /// The multiplier times the derivative of the supports' forces in a parameter.
  [[nodiscard]] double support_adjoint(const Vector& multiplier,
                                       const WallVariation& variation) const {
    return model_->sharing().dot(multiplier, completed(support_change(variation)));
  }

  /// Makes partial sums consistent, without the directions that are held.
  [[nodiscard]] Vector completed(Vector forces) const {
    model_->space->sharing.sum(forces.head(model_->space->size()));
    model_->constraints.project(forces);
    return forces;
  }

 private:
  [[nodiscard]] static Motion at_rest(const Equilibrium<3>& model, const Vector& x) {
    Motion motion(model.space->displacement.size(), std::nullopt);
    motion.advance(0.0, x);
    return motion;
  }

  /// Adds the change of the dashpots' forces with the past displacement, which is symmetric.
  void add_damping(const Vector& past, Vector& forces) const {
    if (std::ranges::none_of(model_->robin, &RobinSupport::damps)) return;
    const Vector u = past.head(model_->space->displacement.size());
    Vector all = Vector::Zero(u.size());
    Vector elastic = all;
    for (const auto& term : model_->terms) {
      term->add_resistance(u, true, all);
      term->add_resistance(u, false, elastic);
    }
    forces.head(u.size()) -= equations_.context().velocity.slope * (all - elastic);
  }

  [[nodiscard]] Vector support_change(const WallVariation& variation) const {
    const auto forces_of = [&](const Equilibrium<3>& model) {
      Vector r = Vector::Zero(model_->size());
      Reactions unused;
      for (const auto& term : model.supports())
        term->add_residual(equations_.context(), x_, r, unused);
      return r;
    };
    const Vector more = forces_of(*variation.more);
    return (more - forces_of(*variation.less)) / variation.span;
  }

  const Equilibrium<3>* model_;
  const SupportShape* shape_;
  Vector x_;
  StepEquations<3> equations_;
  LinearBody body_;
};

}  // namespace myofem::detail
