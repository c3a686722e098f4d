/// The definitions of electro/detail/diffusion/lagged_diffusion.hpp.
#pragma once

#include "myofem/electro/detail/diffusion/lagged_diffusion.hpp"

#include <algorithm>
#include <utility>

namespace myofem::detail {

template <int Dim>
LaggedDiffusion<Dim>::LaggedDiffusion(const Space<Dim>& space,
                                      std::vector<CellConduction> monodomain,
                                      const TissueOptions& options)
    : monodomain_(space, std::move(monodomain), options.feedback.conduction) {
  stepper_.implicit = {space.sharing(), options.tolerance};
}

template <int Dim>
void LaggedDiffusion<Dim>::assemble(const std::vector<Point>* positions, const TissueMass& mass) {
  if (positions != nullptr) monodomain_.assemble(*positions);
  stepper_.reassembled(monodomain_, mass);
}

template <int Dim>
bool LaggedDiffusion<Dim>::take(Step step, const TissueOptions& options, const TissueMass& mass,
                                Eigen::Ref<Vector> v, TissueStatistics& work) {
  // At a front the two kinds of step differ by more than the lag, so it keeps to the coupled one's.
  const bool is_explicit =
      stepper_.plan(options, mass, step.dt, step.is_explicit || is_quiet(step.dt, options));
  // An implicit step needs the correction at its end.
  const bool renews_first = is_explicit || memory_.interval <= 0;
  if (renews_first) renew(step, options, mass, v);
  if (memory_.interval <= 0) return false;
  Vector& source = step.drive.source;
  if (source.size() == 0) source.setZero(v.size());
  for_parts(v.size(), [&](auto part) {
    part(source) -= part(memory_.correction) + (step.from - memory_.time) * part(memory_.slope);
  });
  stepper_.step(monodomain_, mass, step.drive, v, work);
  if (!renews_first) renew(step, options, mass, v);
  return true;
}

template <int Dim>
void LaggedDiffusion<Dim>::renew(const Step& step, const TissueOptions& options,
                                 const TissueMass& mass, const Eigen::Ref<const Vector>& v) {
  constexpr double largest_miss = 0.05;  // of the outflow
  constexpr int pause = 32;              // steps
  if (--memory_.due_in > 0) return;
  const Vector outflow = step.outflow();
  Vector correction = outflow - monodomain_.outflow(v);
  if (memory_.interval <= 0) {
    memory_ = {std::move(correction), Vector::Zero(v.size()), step.from, 1, 1};
    return;
  }
  const double span = step.from - memory_.time;
  Vector slope = (correction - memory_.correction) / span;
  const double miss = span * mass.sharing.norm(slope - memory_.slope) /
                      std::max(mass.sharing.norm(outflow), mass.least_current);
  const int interval = miss <= largest_miss
                           ? std::min(2 * memory_.interval, options.elliptic_interval.value_or(1))
                           : memory_.interval / 2;
  memory_ = {std::move(correction), std::move(slope), step.from, interval,
             interval > 0 ? interval : pause};
}

template <int Dim>
std::function<void()> LaggedDiffusion<Dim>::save() {
  return [this, memory = memory_, changes = stepper_.implicit.changes] {
    memory_ = memory;
    stepper_.implicit.changes = changes;
  };
}

template <int Dim>
void LaggedDiffusion<Dim>::persist(Archive& archive, const Places& nodes, bool varies) {
  const bool kept = archive.cache("lagged", [&] {
    archive.value("correction", memory_.correction);
    archive.value("slope", memory_.slope);
    archive.value("time", memory_.time);
    archive.value("interval", memory_.interval);
    archive.value("due in", memory_.due_in);
    stepper_.implicit.persist(archive, nodes, varies);
  });
  if (!kept) forget();
  if (memory_.interval <= 0) return;
  require_size("The lagged correction", memory_.correction.size(), nodes.size());
  require_size("Its slope", memory_.slope.size(), nodes.size());
}

MYOFEM_INSTANTIATE_CLASS(LaggedDiffusion, 1, 2, 3);

}  // namespace myofem::detail
