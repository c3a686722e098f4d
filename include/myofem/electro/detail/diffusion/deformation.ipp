/// The definitions of electro/detail/diffusion/deformation.hpp.
#pragma once

#include "myofem/electro/detail/diffusion/deformation.hpp"

#include "myofem/fem/detail/points/stored_places.hpp"
#include "myofem/mesh/topology.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace myofem::detail {

template <int Dim>
Deformation<Dim>::Deformation(const Space<Dim>& space, const Feedback& feedback)
    : volume(Vector::Ones(space.size())),
      conductance(Vector::Zero(space.size())),
      mesh_(space.mesh()),
      feedback_(feedback) {}

template <int Dim>
bool Deformation<Dim>::displace(const Vector& displacement, bool may_lag) {
  const Index size = mesh_.vertex_count();
  const Eigen::Index n = std::clamp<Eigen::Index>(displacement.size() / std::max(1, size), 1, 3);
  require_size("Tissue: the displacement", displacement.size(), n * size);
  if (!displacement.allFinite()) throw InputError("Tissue: the displacement is not finite.");
  const bool has_more =
      needs_kinematics() || feedback_.stress_assisted != 0.0 || feedback_.potential_assisted != 0.0;
  may_lag = may_lag && moves() && !has_more;
  if (may_lag && !lags_) lagging_.swap(positions_);
  positions_.resize(size);
  displaced_ = true;
  parallel_for(size, [&](Index v) {
    positions_[v] = mesh_.vertices()[v];
    for (int i = 0; i < n; ++i) positions_[v][i] += displacement[v * n + i];
  });
  lags_ = may_lag && strain(lagging_, positions_) < 0.03;
  return has_more || (moves() && !lags_);
}

template <int Dim>
double Deformation<Dim>::strain(const std::vector<Point>& from,
                                const std::vector<Point>& to) const {
  constexpr Index stride = 61;
  const Index samples = ceil_div(mesh_.cell_count(), stride);
  const double squares = parallel_sum(samples, [&](Index k) {
    const auto& cell = mesh_.cells()[k * stride];
    const auto [a, b] = edge_ends[k % edge_count(Dim)];
    return square((to[cell[a]] - to[cell[b]]).norm() / (from[cell[a]] - from[cell[b]]).norm() -
                  1.0);
  });
  const Communicator& world = mesh_.communicator();
  return std::sqrt(world.sum(squares) / world.sum(static_cast<double>(samples)));
}

template <int Dim>
void Deformation<Dim>::set_stress(const Vector& stress) {
  require_size("Tissue: the stress", stress.size(), 9 * mesh_.cell_count());
  if (!stress.allFinite()) throw InputError("Tissue: the stress is not finite.");
  stress_ = stress;
  stressed_ = true;
}

template <int Dim>
std::optional<Index> Deformation<Dim>::assemble(const Operators& operators,
                                                const Eigen::Ref<const Vector>& v,
                                                const MembraneLayout& myocytes,
                                                const TissueMass& mass) {
  if (assisted()) {
    const Vector above_rest = v - myocytes.first_potential();
    operators[0]->assist([&](Index c) { return assistance(c, above_rest, stress_); });
  }
  std::optional<Index> indefinite;
  const std::vector<Point>& x = moves() ? *conducting_positions() : mesh_.vertices();
  if (moves() || assisted()) indefinite = operators[0]->assemble(x);
  if (moves() && operators.size() > 1) operators[1]->assemble(x);
  if (needs_kinematics() && displaced_) {
    const NodalKinematics k = operators[0]->kinematics(positions_);
    if (feedback_.volume)
      volume = (mass.inverse.array() > 0.0).select(k.volume.cwiseProduct(mass.inverse), 1.0);
    conductance = full_conductance() * k.strain.cwiseProduct(mass.inverse);
  }
  return indefinite;
}

template <int Dim>
Vector Deformation<Dim>::assisted_outflow(const DiffusionOperator<Dim>& inner, const Vector& dv,
                                          const Vector& stress_change, const Vector& u) const {
  return inner.outflow_of([&](Index c) { return assistance(c, dv, stress_change); },
                          moves() ? positions_ : mesh_.vertices(), u);
}

template <int Dim>
std::pair<Vector, Vector> Deformation<Dim>::change(const DiffusionOperator<Dim>& inner,
                                                   const TissueMass& mass,
                                                   const Vector& motion) const {
  if (!needs_kinematics()) return {0.0 * volume, 0.0 * volume};
  const NodalKinematics k = inner.kinematics_change(positions(), motion);
  return {(feedback_.volume ? 1.0 : 0.0) * k.volume.cwiseProduct(mass.inverse),
          full_conductance() * k.strain.cwiseProduct(mass.inverse)};
}

template <int Dim>
void Deformation<Dim>::pass_stretch_current(Eigen::Ref<Vector> v, double dt) const {
  if (!feedback_.stretch_current) return;
  for_parts(v.size(), [&](auto part) {
    part(v).array() +=
        (reversal() - part(v).array()) * (1.0 - (-dt * part(conductance).array()).exp());
  });
}

template <int Dim>
void Deformation<Dim>::persist(Archive& archive, const Places& nodes) {
  archive.require_close("feedback", {static_cast<double>(feedback_.conduction),
                                     feedback_.volume ? 1.0 : 0.0, full_conductance(), reversal(),
                                     feedback_.stress_assisted, feedback_.potential_assisted});
  const auto persist_points = [&](const std::string& name, std::vector<Point>& points) {
    points.resize(nodes.size(), Point::Zero());
    nodes.persist(archive, name,
                  Eigen::Map<Vector>(reinterpret_cast<double*>(points.data()), 3L * nodes.size()),
                  3);
  };
  if (Access::lacks(archive, "lags")) {
    lags_ = false;
  } else {
    archive.value("lags", lags_);
  }
  if (lags_) persist_points("lagging positions", lagging_);
  archive.value("displaced", displaced_);
  if (displaced_) {
    persist_points("positions", positions_);
  } else {
    volume.setOnes();
    conductance.setZero();
  }
  archive.value("stressed", stressed_);
  stress_.resize(stressed_ ? 9L * mesh_.cell_count() : 0);
  if (stressed_)
    places_of(archive, "cells", Space<Dim>(mesh_, 0)).persist(archive, "stress", stress_, 9);
}

template <int Dim>
bool Deformation<Dim>::assisted() const {
  return feedback_.potential_assisted != 0.0 ||
         (feedback_.stress_assisted != 0.0 && stress_.size() > 0);
}

template <int Dim>
Eigen::Matrix3d Deformation<Dim>::assistance(Index cell, const Vector& v,
                                             const Vector& stress) const {
  Eigen::Matrix3d D = Eigen::Matrix3d::Zero();
  if (v.size() > 0)
    D.diagonal().setConstant(feedback_.potential_assisted * v(mesh_.cells()[cell]).mean());
  if (stress.size() > 0) D += feedback_.stress_assisted * Eigen::Matrix3d(&stress[9L * cell]);
  return D;
}

MYOFEM_INSTANTIATE_CLASS(Deformation, 1, 2, 3);

}  // namespace myofem::detail
