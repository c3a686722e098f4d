/// The state of a solid in a checkpoint.
#pragma once

#include "myofem/fem/detail/points/stored_places.hpp"
#include "myofem/mechanics/detail/stepping/continuation.hpp"

#include <string>
#include <vector>

namespace myofem::detail {

template <int Dim>
class SolidCheckpoint {
 public:
  SolidCheckpoint(Archive& archive, Continuation<Dim>& solver)
      : archive_(&archive), solver_(&solver), space_(solver.model.space.get()) {
    archive.require_same("elements", fmt::format("kind {}, {} points a cell",
                                                 static_cast<int>(space_->elements), points()));
    nodes_ = places_of(archive, "nodes", space_->displacement);
    cells_ = places_of(archive, "cells", Space<Dim>(space_->mesh(), 0));
    pressures_ =
        space_->pressure.order() == 0 ? cells_ : places_of(archive, "vertices", space_->pressure);
  }

  void persist() {
    Archive& archive = *archive_;
    Equilibrium<Dim>& model = solver_->model;
    SolidState& state = solver_->state;
    const Communicator& world = space_->mesh().communicator();
    if (archive.loading()) ++solver_->revision;
    for (const auto& term : model.terms) term->persist(archive, nodes_);
    archive.require_close("material", model.body.signature());
    std::vector<double> springs(3);
    for (const auto& term : model.terms) term->add_signature(springs);
    world.sum(springs);
    archive.require_close("springs", springs);
    archive.require_close("supports", {model.constraints.held_count()}, 0.0);
    archive.require_close("density", {world.sum(model.mass ? model.mass->trace() : 0.0)});

    unknowns(state.unknowns);
    activation(state.active, solver_->next_active);
    archive.within("motion", [&] { state.motion.persist(archive, nodes_, Dim); });
    archive.within("motion before", [&] { state.motion_before.persist(archive, nodes_, Dim); });
    archive.value("step/start", state.step.start);
    archive.value("step/length", state.step.dt);
    archive.value("step/share", state.step.fraction);
    state.clock.persist(archive);
    archive.value("force scale", state.forces.scale);
    reactions(state.forces.reactions);
    archive.value("steps", solver_->statistics.steps);
    archive.value("cuts", solver_->statistics.cuts);
    archive.value("Newton iterations", solver_->statistics.newton_iterations);
    archive.value("linear iterations", solver_->statistics.linear_iterations);
    solver_->persist_path(archive, [&](Vector& x) { unknowns(x); });
    solver_->linear_solver().persist(archive);
  }

 private:
  [[nodiscard]] int points() const { return count(solver_->model.body.rule()); }

  void activation(ActiveState& now, ActiveState& next) {
    const Communicator& world = space_->mesh().communicator();
    cells_.persist(*archive_, "activation", now.activation, points());
    cells_.persist(*archive_, "next activation", next.activation, points());
    bool stiffened = world.any(now.stiffness.size() > 0);
    archive_->value("stiffened", stiffened);
    const auto stored = [&](const std::string& name, Vector& values) {
      Vector all = values;
      all.conservativeResizeLike(Vector::Zero(stiffened ? now.activation.size() : 0));
      if (stiffened) cells_.persist(*archive_, name, all, points());
      if (archive_->loading()) values = all;
    };
    stored("active stiffness", now.stiffness);
    stored("stretch", now.stretch);
    // Only a step sets an active stiffness, and a new activation ends it.
    if (archive_->loading())
      next = world.all(next.activation == now.activation) ? now : ActiveState{next.activation};
  }

  void unknowns(Vector& x) {
    const Index n = space_->displacement.size();
    const Index border = solver_->model.border;
    nodes_.persist(*archive_, "displacement", x.head(n), Dim);
    if (has_pressure(space_->elements))
      pressures_.persist(*archive_, "pressure", x.segment(n, pressures_.size()));
    Vector last = x.tail(border);
    archive_->require_same("cavities and removed motions", fmt::format("{} unknowns", border));
    archive_->value("border", last);
    if (last.size() == border) x.tail(border) = last;
    if (space_->elements != Elements::three_field) return;

    // The pressure of a cut facet is the mean of its elements'.
    const std::vector<Facet>& cut = space_->facets.cut;
    Vector between = x.segment(n + pressures_.size(), count(cut));
    if (!archive_->cache("cut facets", [&] { archive_->value("pressure", between); })) {
      for (Index k = 0; k < count(cut); ++k) between[k] = 0.5 * x[n + cut[k].cell];
      sharing_of(space_->mesh().communicator(), Access::blocks(space_->sharing).back())
          .sum(between);
    }
    if (between.size() == count(cut)) x.segment(n + pressures_.size(), count(cut)) = between;
  }

  /// Each MPI rank holds a partial sum; on loading, rank 0 takes the total.
  void reactions(std::map<std::string, Point>& forces) {
    const Communicator& world = space_->mesh().communicator();
    std::vector<std::pair<std::string, Vector>> list(forces.begin(), forces.end());
    std::size_t n = list.size();
    archive_->value("reactions", n);
    list.resize(n);
    for (std::size_t k = 0; k < n; ++k) {
      if (!archive_->loading()) world.sum(as_span(list[k].second));
      archive_->value(fmt::format("reaction {}/surface", k), list[k].first);
      archive_->value(fmt::format("reaction {}/force", k), list[k].second);
      require_size("A reaction", list[k].second.size(), 3);
    }
    if (!archive_->loading()) return;
    forces.clear();
    for (const auto& [surface, force] : list)
      forces[surface] = (world.rank() == 0 ? 1.0 : 0.0) * force;
  }

  Archive* archive_;
  Continuation<Dim>* solver_;
  const MixedSpace<Dim>* space_;
  Places nodes_;
  Places cells_;
  Places pressures_;
};

}  // namespace myofem::detail
