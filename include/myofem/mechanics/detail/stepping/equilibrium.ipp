/// The definitions of mechanics/detail/stepping/equilibrium.hpp.
#pragma once

#include "myofem/mechanics/detail/stepping/equilibrium.hpp"

#include "myofem/mechanics/detail/terms/elastic_supports.hpp"
#include "myofem/mechanics/detail/terms/surface_traction.hpp"

namespace myofem::detail {

template <int Dim>
Equilibrium<Dim>::Equilibrium(const Mesh<Dim>& mesh, const Fibres& fibres, const Material& material,
                              const SolidOptions& options)
    : space(std::make_shared<const MixedSpace<Dim>>(mesh, options.elements)),
      body(space, fibres, material, options),
      loads(std::make_shared<DeadLoads<Dim>>(space->displacement)),
      pressures(std::make_shared<PressureLoads<Dim>>(space)),
      terms{loads, pressures},
      constraints(space->displacement, space->nodal_stiffness()),
      stabilisation_weight(options.stabilisation),
      stabilisation(space->stabilisation(options.stabilisation), space->pattern,
                    space->displacement.size()) {
  if (options.density > 0.0) mass.emplace(space->displacement, options.density);
}

template <int Dim>
void Equilibrium<Dim>::add(const std::string& surface, const Spring& spring) {
  terms.push_back(std::make_shared<LinearSupport<Dim>>(*space, surface, spring));
  robin.push_back({surface, spring.normal, spring.tangential});
}

template <int Dim>
void Equilibrium<Dim>::add(const std::string& surface, const Dashpot& dashpot) {
  terms.push_back(std::make_shared<LinearSupport<Dim>>(*space, surface, dashpot));
  robin.push_back({surface, dashpot.normal, dashpot.tangential, true});
}

template <int Dim>
void Equilibrium<Dim>::add(const std::string& surface, const FloatingSpring& spring) {
  terms.push_back(std::make_shared<FloatingSupport<Dim>>(*space, surface, spring, border));
  robin.push_back({surface, spring.normal, spring.tangential, false, border});
  border += Dim;
}

template <int Dim>
void Equilibrium<Dim>::add(const std::string& surface, const DeformingSpring& spring) {
  terms.push_back(std::make_shared<SurfaceTraction<Dim>>(space, surface, spring));
}

template <int Dim>
void Equilibrium<Dim>::add(const std::string& surface, const AnyTraction& traction) {
  terms.push_back(std::make_shared<SurfaceTraction<Dim>>(space, surface, traction, own_conditions));
  ++own_conditions;
}

template <int Dim>
void Equilibrium<Dim>::allow_rigid_removal() {
  if (!removal) removal.emplace(std::exchange(border, border + RigidMotionRemoval<Dim>::border));
}

template <int Dim>
void Equilibrium<Dim>::settle_rigid_motions(bool in_time) {
  const Communicator& world = space->mesh().communicator();
  std::vector<RigidMotion> free;
  if (!in_time || !mass) free = rigid_motions(space->displacement);
  free = unresisted(world, std::move(free), [&](const Vector& u) -> Vector {
    Vector allowed = u;
    constraints.project(allowed);
    return u - allowed;
  });
  free = unresisted(world, std::move(free), [&](const Vector& u) {
    Vector force = Vector::Zero(u.size());
    for (const auto& term : terms) term->add_resistance(u, in_time, force);
    return force;
  });
  if (removal) {
    removal->remove(*space, std::move(free));
  } else if (!free.empty()) {
    throw InputError(
        fmt::format("The solid is free to {}{}. Give it a support that stops that, or call "
                    "remove_rigid_motions().",
                    free[0].describe(),
                    free.size() > 1 ? fmt::format(", one of {} rigid motions", free.size()) : ""));
  }
}

MYOFEM_INSTANTIATE(struct Equilibrium<2>);
MYOFEM_INSTANTIATE(struct Equilibrium<3>);

}  // namespace myofem::detail
