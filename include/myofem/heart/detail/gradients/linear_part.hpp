/// A recorded step of a heart's wall with its cavities, linearised forwards and backwards.
#pragma once

#include "myofem/heart/detail/gradients/beat_record.hpp"
#include "myofem/mechanics/detail/sensitivity/linear_step.hpp"
#include "myofem/mechanics/detail/sensitivity/linear_system.hpp"

#include <utility>
#include <vector>

namespace myofem::detail {

/// A change of the wall's state between two steps, or the weights of one.
struct WallChange {
  Vector unknowns;
  Strains strain;
  Vector activation;
  std::vector<CavityState> cavities;
  Vector shape;  ///< empty if the wall was not unloaded

  explicit WallChange(const BeatRecord& record)
      : unknowns(Vector::Zero(record.model().size())),
        strain(Strains::Zero(record.model().body.point_count(), 6)),
        activation(Vector::Zero(strain.rows())),
        cavities(record.cavities.size(), {0.0, 0.0}),
        shape(Vector::Zero(record.shape ? unknowns.size() : 0)) {}
};

/// The passive wall, inflated to the image.
[[nodiscard]] inline LinearStep inflation(const BeatRecord& record) {
  const Vector& x = record.filling.before;
  return {
      record.model(), &*record.shape, {}, x, x, {Vector::Zero(record.model().body.point_count())}};
}

/// It refers to all that it is given.
class LinearPart {
 public:
  /// Gives the system the tangent of part k.
  LinearPart(const BeatRecord& record, const BeatStep& of, int k, LinearSystem& system)
      : part_(&of.parts[k]),
        system_(&system),
        active_{part_->activation, of.stiffness,
                of.contraction.inputs.col(ContractionTables::stretch).head(of.stiffness.size())},
        step_(record.model(), record.shape ? &*record.shape : nullptr, part_->step,
              k > 0 ? of.parts[k - 1].x : of.before, part_->x, active_),
        stretch_(record.model().body.fibre_stretch(part_->x)) {
    step_.tangent(system.matrix);
    for (const std::string& label : record.cavities)
      cavities_.push_back(record.model().pressures->equation(label, part_->x));
    // The circulation has moved on since, and its valves with it.
    for (int side = 0; is_in_time() && side < count(cavities_); ++side) {
      system.matrix.corner(cavities_[side].slot, cavities_[side].slot) =
          -cavities_[side].scale * record.circuit_steps[part_->row].slopes[side];
    }
  }

  [[nodiscard]] const LinearStep& step() const { return step_; }

  /// Takes the wall's change through the step. `active` is that of the contraction model's output,
  /// and `supplies` are from `CircuitChange::begin`.
  void advance(const ActiveState& active, const std::vector<double>& supplies,
               const WallVariation* variation, const Vector& guess, WallChange& wall) const {
    wall.activation += part_->step.fraction * (active.activation - wall.activation);
    Vector r = step_.residual_change(
        {wall.activation + active.stiffness.cwiseProduct(stretch_ - active_.stretch) -
             active_.stiffness.cwiseProduct(active.stretch),
         wall.unknowns, wall.strain, wall.shape},
        variation);
    for (int side = 0; side < count(cavities_); ++side)
      r[place(side)] =
          row_weight(side) * (supplies[side] + (is_in_time() ? wall.cavities[side].volume : 0.0));
    wall.unknowns = system_->balance(r, guess);
    wall.strain = step_.body().strain_change(wall.unknowns, wall.shape);
    for (int side = 0; side < count(cavities_); ++side) {
      const Vector& gradient = cavities_[side].volume_gradient;
      wall.cavities[side] = {
          wall.unknowns[place(side)],
          system_->sharing.communicator().sum(gradient.dot(wall.unknowns.head(gradient.size())))};
    }
  }

  /// The transpose of `advance`, for a system that has been transposed. It takes the weights of the
  /// wall back, adds to those of `active`, sets those of the `supplies`, and returns the
  /// multiplier.
  [[nodiscard]] Vector retreat(const Vector& guess, WallChange& wall, ActiveState& active,
                               std::vector<double>& supplies) const {
    for (int side = 0; side < count(cavities_); ++side) {
      const Vector& gradient = cavities_[side].volume_gradient;
      wall.unknowns.head(gradient.size()) += wall.cavities[side].volume * gradient;
      wall.unknowns[place(side)] += wall.cavities[side].pressure;
    }
    step_.body().add_strain_adjoint(wall.strain, wall.unknowns, wall.shape);
    Vector multiplier = system_->balance(step_.completed(wall.unknowns), guess);
    supplies.resize(cavities_.size());
    for (int side = 0; side < count(cavities_); ++side) {
      supplies[side] = row_weight(side) * multiplier[place(side)];
      wall.cavities[side] = {0.0, is_in_time() ? supplies[side] : 0.0};
    }
    StepChange given{
        .activation = {}, .past = {}, .past_strain = {}, .shape = std::move(wall.shape)};
    step_.residual_adjoint(multiplier, given);
    wall.unknowns = std::move(given.past);
    wall.strain = std::move(given.past_strain);
    wall.shape = std::move(given.shape);
    active.stiffness += given.activation.cwiseProduct(stretch_ - active_.stretch);
    active.stretch -= given.activation.cwiseProduct(active_.stiffness);
    wall.activation += given.activation;
    active.activation += part_->step.fraction * wall.activation;
    wall.activation *= 1.0 - part_->step.fraction;
    return multiplier;
  }

 private:
  [[nodiscard]] bool is_in_time() const { return part_->step.dt > 0.0; }
  [[nodiscard]] Index place(int side) const {
    return step_.model().space->size() + cavities_[side].slot;
  }
  /// Of the inflow in a cavity's equation, or of the preload in a static one.
  [[nodiscard]] double row_weight(int side) const {
    return is_in_time() ? -cavities_[side].scale : -1.0;
  }

  const WallPart* part_;
  const LinearSystem* system_;
  ActiveState active_;
  LinearStep step_;
  Vector stretch_;
  std::vector<CavityEquation> cavities_;
};

}  // namespace myofem::detail
