/// The definitions of mechanics/detail/terms/pressure_loads.hpp.
#pragma once

#include "myofem/mechanics/detail/terms/pressure_loads.hpp"

#include "myofem/fem/assembler.hpp"

#include <cmath>
#include <vector>

namespace myofem::detail {

template <int Dim>
double PressureLoads<Dim>::enclose(const std::string& label, const AnyCirculation& model,
                                   const Vector& x, Index& border) {
  const double volume = CavityVolume<Dim>({space_->displacement, label}).volume(x);
  if (!(volume > 1e-9 * space_->mesh().measure())) {
    throw InputError(
        fmt::format("Surface \"{}\" encloses no cavity: it is flat, or the tissue lies inside "
                    "it. Is it the endocardium?",
                    label));
  }
  Load& load = without_cavity(label);
  load.pressure.target = model.preload();
  load.cavity = Cavity{.model = model,
                       .volume = volume,
                       .scale = reference_modulus / std::pow(volume, (Dim - 1.0) / (2 * Dim)),
                       .slot = border++};
  model.advance(load.pressure.applied, 0.0, volume);
  return load.pressure.applied;
}

template <int Dim>
void PressureLoads<Dim>::balance_on(const std::string& label, Index& border) {
  const Assembler<Dim> surface(space_->displacement, over_surface(space_->mesh(), label));
  Vector shares =
      surface.vector([](const Shape& v, const IntegrationPoint& /*at*/) { return v.value; });
  const double area = space_->mesh().communicator().sum(shares.sum()) / Dim;
  require_positive(fmt::format("The area of \"{}\"", label), area);
  const Index slot = balance_ ? balance_->slot : std::exchange(border, border + Dim);
  balance_ = Balance{shares / area, slot, label};
}

template <int Dim>
CavityEquation PressureLoads<Dim>::equation(const std::string& label, const Vector& x) const {
  const Load& load = loads_.at(label);
  return {load.cavity->slot, load.cavity->scale,
          load.geometry.gradient(x, load.geometry.surface().nodal_areas(x))};
}

template <int Dim>
double PressureLoads<Dim>::leak(const std::string& label) const {
  const auto found = loads_.find(label);
  if (found == loads_.end() || !found->second.cavity)
    throw InputError(fmt::format("\"{}\" has no circulation. Enclose it first.", label));
  return found->second.cavity->leak;
}

template <int Dim>
CavityState PressureLoads<Dim>::cavity(const std::string& label, const Vector& x) const {
  const auto found = loads_.find(label);
  if (found == loads_.end()) {
    throw InputError(
        fmt::format("\"{}\" is not a cavity of the solid. Enclose or press it first.", label));
  }
  const Load& load = found->second;
  return {load.pressure.applied, load.cavity ? load.cavity->volume : load.geometry.volume(x)};
}

template <int Dim>
std::string PressureLoads<Dim>::describe() const {
  std::string text;
  for (const auto& [label, load] : loads_) {
    text += fmt::format(", with {:.6g} kPa on \"{}\"", load.pressure.applied, label);
  }
  return text;
}

template <int Dim>
void PressureLoads<Dim>::impose(const Step& step, Vector& x) const {
  for (const auto& [label, load] : loads_) {
    if (load.cavity && step.dt == 0.0) x[at(load.cavity->slot)] = load.pressure.after(step);
  }
}

template <int Dim>
void PressureLoads<Dim>::add_residual(const StepContext& context, const Vector& x, Vector& r,
                                      Reactions& /*reactions*/) const {
  const Step& step = context.step;
  const Index n = space_->displacement.size();
  for (const auto& [label, load] : loads_) {
    const Vector areas = load.geometry.surface().nodal_areas(x);
    const double p = pressure(load, step, x);
    r.head(n) += p * areas;
    if (balance_) r.segment<Dim>(at(balance_->slot)) -= p * total(areas);
    if (!load.cavity) continue;
    const Cavity& cavity = *load.cavity;
    const double gained = load.geometry.volume(x) - cavity.volume;
    r[at(cavity.slot)] = step.dt > 0.0
                             ? cavity.scale * (gained - cavity.model.inflow(p, step.dt).value())
                             : p - load.pressure.after(step);
  }
  for (int i = 0; balance_ && i < Dim; ++i) {
    const double force = x[at(balance_->slot + i)];
    r[at(balance_->slot + i)] += force;
    for (Index k = i; k < n; k += Dim) r[k] -= balance_->shares[k] * force;
  }
}

template <int Dim>
void PressureLoads<Dim>::add_tangent(const StepContext& context, const Vector& x,
                                     BorderedMatrix& K) const {
  const Step& step = context.step;
  const Index n = space_->displacement.size();

  for (const auto& [label, load] : loads_) {
    const double p = pressure(load, step, x);
    add_follower_stiffness(load.geometry.surface(), p, x, K);
    if (!load.cavity) continue;
    const Cavity& cavity = *load.cavity;
    const Vector areas = load.geometry.surface().nodal_areas(x);
    K.right.col(cavity.slot).head(n) = areas;
    if (balance_) K.corner.col(cavity.slot).template segment<Dim>(balance_->slot) = -total(areas);
    K.corner(cavity.slot, cavity.slot) = 1.0;
    if (step.dt == 0.0) continue;
    K.bottom.col(cavity.slot).head(n) = cavity.scale * load.geometry.gradient(x, areas);
    K.corner(cavity.slot, cavity.slot) =
        -cavity.scale * cavity.model.inflow(Number::variable(p, 0), step.dt).derivative(0);
  }
  for (int i = 0; balance_ && i < Dim; ++i) {
    K.corner(balance_->slot + i, balance_->slot + i) = 1.0;
    for (Index k = i; k < n; k += Dim) K.right(k, balance_->slot + i) = -balance_->shares[k];
  }
}

template <int Dim>
void PressureLoads<Dim>::commit(const StepContext& context, const Vector& x) {
  const Step& step = context.step;
  for (auto& [label, load] : loads_) {
    const double p = load.pressure.applied = pressure(load, step, x);
    if (!load.cavity) continue;
    Cavity& cavity = *load.cavity;
    const double before = std::exchange(cavity.volume, load.geometry.volume(x));
    if (step.dt > 0.0) {
      cavity.leak += cavity.volume - before - cavity.model.inflow(p, step.dt).value();
      load.pressure.target = p;  // which a later static solve holds
    }
    cavity.model.advance(p, step.dt, cavity.volume);
  }
}

template <int Dim>
void PressureLoads<Dim>::persist(Archive& archive, const Places& /*nodes*/) {
  std::string cavities;
  for (const auto& [label, load] : loads_)
    cavities += load.cavity ? fmt::format("{}: {}; ", load.cavity->slot, label) : "";
  archive.require_same("cavities", cavities);
  for (auto& entry : loads_) {
    Load& load = entry.second;
    archive.within("pressure on " + entry.first, [&] {
      archive.value("applied", load.pressure.applied);
      if (!load.cavity) return;
      double held = load.pressure.target(0.0);
      archive.value("held", held);
      load.pressure.target = held;
      archive.value("volume", load.cavity->volume);
      persist_model(archive, load.cavity->model);
      archive.cache("account", [&] { archive.value("leak", load.cavity->leak); });
    });
  }
}

template <int Dim>
void PressureLoads<Dim>::persist_model(Archive& archive, const AnyCirculation& model) {
  model.persist_state(archive);
  std::vector<double> flows;
  for (const double p : {-1.0, 100.0}) {
    for (const double dt : {1.0, 1000.0}) flows.push_back(model.inflow(p, dt).value());
  }
  archive.require_close("circulation", flows);
}

template <int Dim>
auto PressureLoads<Dim>::without_cavity(const std::string& label) -> Load& {
  if (!loads_.contains(label))
    loads_.emplace(label, Load{CavityVolume<Dim>({space_->displacement, label})});
  if (loads_.at(label).cavity) {
    throw InputError(
        fmt::format("\"{}\" is a cavity already, and its circulation sets its pressure.", label));
  }
  return loads_.at(label);
}

template <int Dim>
Eigen::Vector<double, Dim> PressureLoads<Dim>::total(const Vector& areas) const {
  Eigen::Vector<double, Dim> sum = areas.reshaped(Dim, areas.size() / Dim).rowwise().sum();
  space_->mesh().communicator().sum({sum.data(), Dim});
  return sum;
}

template <int Dim>
void PressureLoads<Dim>::add_follower_stiffness(const MovingSurface<Dim>& surface, double p,
                                                const Vector& x, BorderedMatrix& K) const {
  surface.for_each_area_derivative(x, [&](Index cell, int a, int b, const Eigen::Matrix3d& block) {
    const auto [first, stride] = space_->pattern.block(K.sparse, cell, a, b);
    const Index column = Dim * space_->displacement.nodes(cell)[b];
    for (int i = 0; i < Dim; ++i) {
      for (int j = 0; j < Dim; ++j) {
        first[i * stride + j] += p * block(i, j);
        if (balance_) K.bottom(column + j, balance_->slot + i) -= p * block(i, j);
      }
    }
  });
}

MYOFEM_INSTANTIATE_CLASS(PressureLoads, 2, 3);

}  // namespace myofem::detail
