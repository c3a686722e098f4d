/// The definitions of mechanics/solid.hpp.
#pragma once

#include "myofem/mechanics/solid.hpp"

#include "myofem/core/detail/machine/memory.hpp"

#include "myofem/fem/transfer.hpp"
#include "myofem/mechanics/detail/stepping/solid_checkpoint.hpp"

#include <utility>

namespace myofem {

template <int Dim>
  requires(Dim == 2 || Dim == 3)
Solid<Dim>::Solid(const Mesh<Dim>& mesh, const Fibres& fibres, const Material& material,
                  const SolidOptions& options)
    : solver_(mesh, fibres, material, checked(mesh, options)) {}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
Solid<Dim>::~Solid() = default;

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::set_material(const std::string& region, const Material& material) {
  model().body.set_material(mesh().region(region), material);
  solver_.model_changed();
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::remove_rigid_motions() {
  model().allow_rigid_removal();
  solver_.model_changed();
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::press(const std::string& surface, const TimeFunction& pressure) {
  model().pressures->prescribe(surface, pressure);
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::pull(const std::string& surface, VectorFunction traction) {
  model().loads->set(surface, std::move(traction));
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::set_body_force(VectorFunction force) {
  model().loads->set({}, std::move(force));
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::balance_cavity_load(const std::string& surface) {
  model().pressures->balance_on(surface, model().border);
  solver_.model_changed();
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
auto Solid<Dim>::quadrature_points() const -> std::vector<Point> {
  std::vector<Point> points;
  for (const Location& at : model().body.locations()) points.push_back(mesh().position(at));
  return points;
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::activate(const Vector& activation) {
  if (!activation_kind())
    throw InputError("The material is passive. Wrap its law in ActiveStress or ActiveStrain.");
  detail::require_size("Solid: the activation", activation.size(),
                       state().active.activation.size());
  if (!activation.allFinite()) throw InputError("Solid: the activation is not finite.");
  solver_.next_active = {activation};
  ++solver_.revision;
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::activate(double everywhere) {
  activate(Vector::Constant(state().active.activation.size(), everywhere));
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::solve() {
  solver_.traverse(0.0);
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::advance(double dt) {
  detail::require_positive("Solid::advance: the step", dt);
  solver_.traverse(dt);
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
SolidStep<Dim> Solid<Dim>::begin_step(const TimeStep& step, const ActiveState& active,
                                      InitialGuess guess) {
  detail::require_positive("Solid::begin_step: the step", step.length);
  if (!(step.fraction > 0.0 && step.fraction <= 1.0))
    throw InputError(
        fmt::format("TimeStep: fraction is {}, but must be above 0 and at most 1.", step.fraction));
  solver_.prepare(true);
  return detail::Access::make<SolidStep<Dim>>(solver_, step, active, guess);
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
auto Solid<Dim>::activation_kind() const -> std::optional<ActivationKind> {
  return model().body.activation_kind();
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
CavityState Solid<Dim>::cavity(const std::string& surface) const {
  return model().pressures->cavity(surface, state().unknowns);
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
double Solid<Dim>::cavity_leak(const std::string& surface) const {
  return model().pressures->leak(surface);
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
Point Solid<Dim>::reaction(const std::string& surface) const {
  const auto found = state().forces.reactions.find(surface);
  if (found == state().forces.reactions.end())
    throw InputError(
        fmt::format("\"{}\" had no support in the last step, so it has no reaction.", surface));
  Point force = found->second;
  mesh().communicator().sum({force.data(), 3});
  return force;
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
auto Solid<Dim>::displacement() const -> Field<Dim> {
  return {model().space->displacement, state().motion.displacement(), "displacement"};
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
Point Solid<Dim>::displacement(const Point& x) const {
  Point result = Point::Zero();
  Transfer<Dim>(model().space->displacement, std::vector{x})
      .apply(state().motion.displacement(), result.head(Dim));
  return result;
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
auto Solid<Dim>::velocity() const -> Field<Dim> {
  return {model().space->displacement, state().motion.velocity(), "velocity"};
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
auto Solid<Dim>::pressure() const -> Field<Dim> {
  const auto& space = *model().space;
  if (!detail::has_pressure(space.elements)) {
    return results().field(
        [](const MechanicalState& s) { return -s.cauchy_stress().trace() / 3.0; }, "pressure");
  }
  return {space.pressure,
          space.pressure_scale *
              state().unknowns.segment(space.displacement.size(), space.pressure.size()),
          "pressure"};
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
Vector Solid<Dim>::fibre_stretch() const {
  return model().body.fibre_stretch(state().unknowns);
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
auto Solid<Dim>::activation() const -> Field<Dim> {
  const Vector& values = state().active.activation;
  const Index cells = mesh().cell_count();
  Vector means = Vector::Zero(mesh().cell_count());
  if (cells > 0) means = values.reshaped(values.size() / cells, cells).colwise().mean();
  return {Space<Dim>(mesh(), 0), std::move(means), "activation"};
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
auto Solid<Dim>::results() const -> SolidResults<Dim> {
  const Vector& v = state().motion.velocity();
  const double kinetic = model().mass ? 0.5 * v.dot(model().mass->times(v)) : 0.0;
  double springs = 0.0;
  for (const auto& term : model().terms) springs += term->energy(state().unknowns);
  const detail::Body<Dim>& body = model().body;
  const detail::BodyStep last = body.make_step(state().step, state().active, state().motion_before);
  return detail::Access::make<SolidResults<Dim>>(
      mesh(), body.rule(), body.states(last, state().unknowns),
      Energies{.kinetic = mesh().communicator().sum(kinetic),
               .springs = mesh().communicator().sum(springs)});
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
auto Solid<Dim>::fields() const -> std::vector<Field<Dim>> {
  std::vector<Field<Dim>> all = results().fields();
  all.insert(all.begin(), {displacement(), pressure()});
  return all;
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::persist(Archive& archive) {
  detail::SolidCheckpoint<Dim>(archive, solver_).persist();
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
const SolidOptions& Solid<Dim>::checked(const Mesh<Dim>& mesh, const SolidOptions& options) {
  options.validate();
  const bool quadratic = Dim == 3 && options.elements == Elements::taylor_hood;
  detail::require_memory("A solid", mesh.cell_count(),
                         quadratic ? detail::quadratic_solid_bytes : detail::problem_bytes);
  if (mesh.is_curved() && detail::displacement_order(options.elements) < 2) {
    throw InputError(
        "A curved mesh needs a quadratic displacement, since a linear one cannot rotate it without "
        "strain. Use Taylor-Hood or quadratic elements, or straightened(mesh).");
  }
  if (Dim == 2 && mesh.bounds().sizes().z() > 1e-9 * mesh.spacing()) {
    throw InputError(
        "A solid of triangles is in plane strain, so it must lie in a plane z = constant.");
  }
  return options;
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
void Solid<Dim>::enclose_any(const std::string& surface,
                             const detail::AnyCirculation& circulation) {
  const double pressure =
      model().pressures->enclose(surface, circulation, state().unknowns, model().border);
  solver_.model_changed();
  solver_.state.unknowns[model().size() - 1] = pressure;
}

MYOFEM_INSTANTIATE_CLASS(Solid, 2, 3);

}  // namespace myofem
