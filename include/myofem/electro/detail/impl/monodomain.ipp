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
  implicit_ = {this->space().sharing(), this->options().tolerance};
}

template <int Dim>
std::vector<detail::DiffusionOperator<Dim>*> Monodomain<Dim>::operators() {
  return {&*diffusion_};
}

template <int Dim>
void Monodomain<Dim>::persist_diffusion(Archive& archive, const detail::Places& nodes,
                                        bool varies) {
  implicit_.persist(archive, nodes, varies);
}

template <int Dim>
std::function<void()> Monodomain<Dim>::save_diffusion() {
  return [this, before = implicit_.changes] { implicit_.changes = before; };
}

template <int Dim>
void Monodomain<Dim>::reassembled() {
  explicit_.set_bounds(diffusion_->row_sums(), this->mass());
  implicit_.deformed();
}

template <int Dim>
Vector Monodomain<Dim>::outflow() {
  return diffusion_->outflow(this->v());
}

template <int Dim>
void Monodomain<Dim>::diffuse(const detail::Drive& drive, double /*from*/, double dt) {
  const detail::TissueMass& mass = this->mass();
  Eigen::Ref<Vector> v = this->v();
  // Beyond this many stages, conjugate gradients are cheaper.
  if (explicit_.plan(this->options(), mass, dt, 10)) {
    const auto out = [&](const double* x, Vector& y) { diffusion_->outflow(x, y); };
    explicit_.step(out, mass, drive, v);
  } else {
    implicit_.step(*diffusion_, mass, drive, dt, this->second_order(), v, this->work());
  }
}

MYOFEM_INSTANTIATE_CLASS(Monodomain, 1, 2, 3);

}  // namespace myofem
