/// Electromechanics in turns: the tissue leads, and the wall follows.
#pragma once

#include "myofem/cells/contraction.hpp"
#include "myofem/core/clock.hpp"
#include "myofem/electro/tissue.hpp"
#include "myofem/fem/transfer.hpp"
#include "myofem/mechanics/solid.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace myofem {

struct StaggeredOptions {
  double step = 2.0;              ///< ms; the longest of the wall
  double contraction_step = 0.5;  ///< ms; how often the contraction model reads the membrane
  bool conduction_follows_deformation = true;
};

/// Each step advances the tissue, and with it a contraction model at every quadrature point of the
/// wall; then the wall; then it hands the deformation back. The two meshes may differ.
/// The tissue and the wall must outlive this object.
template <int Dim>
class Staggered {
 public:
  /// Brings the wall to its static equilibrium, which fills each cavity to its preload.
  Staggered(Tissue<Dim>& tissue, Solid<Dim>& wall, Contraction contraction,
            const StaggeredOptions& options = {})
      : tissue_(&tissue),
        wall_(&wall),
        contraction_(std::move(contraction)),
        options_(checked(options)),
        to_points_(tissue.space(), wall.quadrature_points()),
        to_wall_(tissue.space(), wall.displacement().space()),
        to_tissue_(wall.displacement().space(), tissue.space()),
        states_(contraction_.at_rest(to_points_.size())),
        signal_(Vector::Constant(states_.rows(), 0.0)),
        activation_(signal_) {
    contract(0.0);
    wall.activate(activation_.head(to_points_.size()));
    wall.solve();
    feed_back();
  }

  /// Advances by `duration` ms, in equal steps.
  void advance(double duration) {
    detail::require_positive("Staggered::advance: the duration", duration);
    require_same_time();
    const int steps = detail::step_count(duration, options_.step);
    const double dt = duration / steps;
    const int readings =
        detail::step_count(dt, std::max(options_.contraction_step, tissue_->options().step));
    for (int k = 0; k < steps; ++k) {
      for (int reading = 0; reading < readings; ++reading) {
        tissue_->advance(dt / readings);
        contract(dt / readings);
      }
      wall_->activate(activation_.head(to_points_.size()));
      wall_->advance(dt);
      feed_back();
    }
  }

  [[nodiscard]] double time() const { return wall_->time(); }

  /// Displacement, pressure, activation and potential, all on the wall's mesh.
  [[nodiscard]] std::vector<Field<Dim>> fields() const {
    const Field<Dim> displacement = wall_->displacement();
    const Field<Dim> potential = tissue_->potential();
    return {
        displacement,
        wall_->pressure(),
        wall_->activation(),
        {displacement.space().with_components(1), to_wall_(potential.values()), potential.name()}};
  }

 private:
  [[nodiscard]] const StaggeredOptions& checked(const StaggeredOptions& options) const {
    detail::require_positive("StaggeredOptions: step", options.step);
    detail::require_positive("StaggeredOptions: contraction_step", options.contraction_step);
    require_same_time();
    if (wall_->activation_kind() != contraction_.activation_kind()) {
      const bool tension = contraction_.activation_kind() == ActivationKind::tension;
      throw InputError(
          fmt::format("The contraction model gives a {}, so the wall's law needs {} around it.",
                      tension ? "tension" : "strain", tension ? "ActiveStress" : "ActiveStrain"));
    }
    return options;
  }

  void require_same_time() const {
    if (std::abs(tissue_->time() - wall_->time()) < 1e-6) return;
    throw InputError(fmt::format("The tissue is at {} ms, but the wall at {} ms.", tissue_->time(),
                                 wall_->time()));
  }

  void contract(double dt) {
    to_points_.apply(tissue_->state(contraction_.signal()).values(),
                     signal_.head(to_points_.size()));
    parallel_ranges(to_points_.size(), 512, [&](Index begin, Index end) {
      contraction_.advance({&states_, begin, end, dt}, signal_, activation_);
    });
  }

  void feed_back() {
    if (options_.conduction_follows_deformation)
      tissue_->deform(to_tissue_(wall_->displacement().values()));
  }

  Tissue<Dim>* tissue_;
  Solid<Dim>* wall_;
  Contraction contraction_;
  StaggeredOptions options_;
  Transfer<Dim> to_points_;
  Transfer<Dim> to_wall_;
  Transfer<Dim> to_tissue_;
  detail::StateTable states_;
  Vector signal_;
  Vector activation_;
};

template <int Dim>
Staggered(Tissue<Dim>&, Solid<Dim>&, Contraction, StaggeredOptions = {}) -> Staggered<Dim>;

}  // namespace myofem
