/// The definitions of coupling/detail/electromechanics/coupling.hpp.
#pragma once

#include "myofem/coupling/detail/electromechanics/coupling.hpp"

#include <cmath>
#include <utility>

namespace myofem::detail {

template <int Dim>
Coupling<Dim>::Coupling(ActivationSource<Dim>& electrical, Solid<Dim>& mechanical,
                        Contraction contraction, const Vector& contractility)
    : source(&electrical),
      wall(&mechanical),
      points(std::move(contraction), electrical, mechanical, contractility),
      displacements_(mechanical.displacement().space().size()),
      to_wall_(electrical.space(), mechanical.displacement().space()),
      to_source_(mechanical.displacement().space(), electrical.space()) {
  require_same_time();
  if (source->needs_stress())
    to_elements_.emplace(Space<Dim>(wall->mesh(), 0), Space<Dim>(source->space().mesh(), 0));
  wall->activate(points.active_state().activation);
  wall->solve();
  const Vector preloaded = wall->fibre_stretch();
  points.set_stretch(preloaded, Vector::Zero(preloaded.size()));
  points.start(wall->time());
  feed_back();
}

template <int Dim>
void Coupling<Dim>::require_same_time() const {
  if (std::abs(source->time() - wall->time()) < 1e-6) return;
  throw InputError(
      fmt::format("The tissue is at {} ms, but the wall at {} ms.", source->time(), wall->time()));
}

template <int Dim>
Vector Coupling<Dim>::on_source(const Vector& unknowns) const {
  Vector moved = to_source_(unknowns.head(displacements_));
  if constexpr (Dim == 3) return moved;
  Eigen::Matrix3Xd full = Eigen::Matrix3Xd::Zero(3, to_source_.size());
  full.topRows(Dim) = moved.reshaped(Dim, to_source_.size());
  return full.reshaped();
}

template <int Dim>
void Coupling<Dim>::feed_back() const {
  if (to_elements_)
    source->set_stress(
        stress_on_source(wall->results().field(&MechanicalState::cauchy_stress, "").values()));
  source->deform(on_source(wall->displacement().values()));
}

template <int Dim>
std::vector<Field<Dim>> Coupling<Dim>::fields() const {
  std::vector<Field<Dim>> all{wall->displacement(), wall->pressure(), wall->activation()};
  const Space<Dim> space = all[0].space().with_components(1);
  for (const Field<Dim>& field : source->fields())
    all.emplace_back(space, to_wall_(field.values()), field.name());
  return all;
}

template <int Dim>
void Coupling<Dim>::persist(Archive& archive, const std::string& kind) {
  archive.require_same("coupling", kind);
  archive.within("tissue", [&] { source->persist(archive); });
  archive.within("wall", [&] { wall->persist(archive); });
  archive.within("contraction", [&] { points.persist(archive); });
}

MYOFEM_INSTANTIATE_CLASS(Coupling, 2, 3);

}  // namespace myofem::detail
