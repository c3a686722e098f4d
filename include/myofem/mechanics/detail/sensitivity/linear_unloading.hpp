/// The derivative of the stress-free shape that inflates to a given image, and its transpose.
#pragma once

#include "myofem/mechanics/detail/sensitivity/linear_step.hpp"
#include "myofem/mechanics/detail/sensitivity/linear_system.hpp"
#include "myofem/solvers/detail/backends/cluster_solvers.hpp"

#include <array>
#include <utility>
#include <vector>

namespace myofem::detail {

/// The shape changes so that the nodes which define it stay in the image: the vertices, and in a
/// curved mesh the mid-edge nodes too. GMRES finds that change, with one solve in each iteration.
class LinearUnloading {
 public:
  /// The step is the inflation, and the system holds its tangent or, for `adjoint`, the transpose.
  LinearUnloading(const LinearStep& step, const LinearSystem& system)
      : step_(&step), system_(&system), nodes_(geometry_space(step.model().space->mesh(), 3)) {
    const Space<3>& displacement = step.model().space->displacement;
    if (nodes_.order() < displacement.order()) edges_ = Access::edges(displacement);
  }

  /// The change of the shape and that of the unknowns of the inflated wall, for a change of its
  /// residual.
  [[nodiscard]] std::pair<Vector, Vector> change(const Vector& residual) const {
    const auto forces = [&](const Vector& shape) {
      return step_->residual_change(step_->no_change(shape), nullptr);
    };
    const auto misfit = [&](const Vector& z, Vector& result) {
      result = system_->balance(forces(prolonged(z))).head(nodes_.size());
    };
    const Vector shape = prolonged(solve(misfit, -system_->balance(residual).head(nodes_.size())));
    return {shape, system_->balance(forces(shape) + residual)};
  }

  /// The multiplier of the inflation's equations, from the weights of its unknowns and of the
  /// shape.
  [[nodiscard]] Vector adjoint(const Vector& unknowns, const Vector& shape) const {
    const auto pulled_back = [&](const Vector& multiplier, const Vector& start) {
      StepChange weights{.activation = {}, .past = {}, .past_strain = {}, .shape = start};
      step_->residual_adjoint(multiplier, weights);
      return restricted(std::move(weights.shape));
    };
    const auto response = [&](const Vector& z) {
      Vector weights = Vector::Zero(shape.size());
      weights.head(z.size()) = z;
      return system_->balance(weights);
    };
    const auto misfit = [&](const Vector& z, Vector& result) {
      result = pulled_back(response(z), Vector::Zero(shape.size()));
    };
    const Vector direct = system_->balance(step_->completed(unknowns));
    return direct - response(solve(misfit, pulled_back(direct, shape)));
  }

 private:
  [[nodiscard]] Vector solve(const LinearOperator& A, const Vector& b) const {
    Vector z;
    const KrylovOptions options{
        .tolerance = system_->tolerance, .max_iterations = 400, .restart = 200};
    if (gmres_in_parts("unloading", nodes_.sharing(), A, b, z, {}, options).converged) return z;
    throw SolverError(
        "The derivative of the stress-free shape was not found. The wall may be too soft for the "
        "pressure of the image.");
  }

  /// In the layout of the unknowns, with straight edges kept straight.
  [[nodiscard]] Vector prolonged(const Vector& z) const {
    Vector shape = Vector::Zero(step_->model().size());
    shape.head(z.size()) = z;
    for (Index e = 0; e < count(edges_); ++e) {
      for (const Index v : edges_[e])
        shape.segment<3>(z.size() + 3L * e) += 0.5 * z.segment<3>(3L * v);
    }
    return shape;
  }

  /// Its transpose, from partial sums.
  [[nodiscard]] Vector restricted(Vector weights) const {
    for (Index e = 0; e < count(edges_); ++e) {
      for (const Index v : edges_[e])
        weights.segment<3>(3L * v) += 0.5 * weights.segment<3>(nodes_.size() + 3L * e);
    }
    return step_->completed(std::move(weights)).head(nodes_.size());
  }

  const LinearStep* step_;
  const LinearSystem* system_;
  Space<3> nodes_;
  std::vector<std::array<Index, 2>> edges_;  // whose nodes follow their ends
};

}  // namespace myofem::detail
