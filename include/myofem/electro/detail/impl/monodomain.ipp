/// The definitions of electro/monodomain.hpp.
#pragma once

#include "myofem/electro/monodomain.hpp"

#include <utility>

namespace myofem {

template <int Dim>
Monodomain<Dim>::Monodomain(const Mesh<Dim>& mesh, const Fibres& fibres, Membrane membrane,
                            const Conduction& conduction, const TissueOptions& options)
    : Tissue<Dim>(mesh, fibres, std::move(membrane), conduction, options) {}

template <int Dim>
Monodomain<Dim>::~Monodomain() = default;

template <int Dim>
void Monodomain<Dim>::set_conduction(const std::string& region, const Conduction& conduction) {
  this->conduct_inside(region, conduction);
}

template <int Dim>
void Monodomain<Dim>::build() {
  auto elements = this->inside().elements(this->myocytes(), this->options());
  this->check_resolution(elements);
  this->inside().correct(this->myocytes(), this->options(), elements);
  diffusion_.emplace(this->space(), std::move(elements), this->options().feedback.conduction);
  stepper_.implicit = {this->space().sharing(), this->options().tolerance};
}

template <int Dim>
std::vector<detail::DiffusionOperator<Dim>*> Monodomain<Dim>::operators() {
  return {&*diffusion_};
}

template <int Dim>
void Monodomain<Dim>::persist_diffusion(Archive& archive, const detail::Places& nodes,
                                        bool varies) {
  stepper_.implicit.persist(archive, nodes, varies);
}

template <int Dim>
std::function<void()> Monodomain<Dim>::save_diffusion() {
  return [this, before = stepper_.implicit.changes] { stepper_.implicit.changes = before; };
}

template <int Dim>
void Monodomain<Dim>::reassembled() {
  stepper_.reassembled(*diffusion_, this->mass());
}

template <int Dim>
Vector Monodomain<Dim>::outflow() {
  return diffusion_->outflow(this->v());
}

template <int Dim>
void Monodomain<Dim>::diffuse(const detail::Drive& drive, double /*from*/, double dt) {
  stepper_.plan(this->options(), this->mass(), dt);
  stepper_.step(*diffusion_, this->mass(), drive, this->v(), this->work());
}

MYOFEM_INSTANTIATE_CLASS(Monodomain, 1, 2, 3);

}  // namespace myofem
