/// The definitions of electro/detail/membrane/quadrature_currents.hpp.
#pragma once

#include "myofem/electro/detail/membrane/quadrature_currents.hpp"

#include "myofem/electro/detail/diffusion/tissue_mass.hpp"

#include <algorithm>

namespace myofem::detail {

template <int Dim>
QuadratureCurrents<Dim>::QuadratureCurrents(const Space<Dim>& space, const MembraneLayout& myocytes,
                                            int degree, const std::function<bool(Index)>& conducts)
    : space_(space),
      schedule_(vertex_connectivity(space.mesh())),
      rule_(quadrature(Dim, degree)),
      measures_(space.mesh().cell_count()),
      groups_(space.mesh().cell_count(), MembraneLayout::none),
      rows_(space.size()) {
  std::vector<Index> next_row(myocytes.group_count());
  for (Index v = 0; v < space.size(); ++v) {
    if (myocytes.group_of(v) != MembraneLayout::none) rows_[v] = next_row[myocytes.group_of(v)]++;
  }
  const Mesh<Dim>& mesh = space.mesh();
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (!conducts(c)) continue;
    measures_[c] = mesh.simplex(c).measure();
    const int group = myocytes.group_of(mesh.cells()[c][0]);
    if (std::ranges::all_of(mesh.cells()[c],
                            [&](Index v) { return myocytes.group_of(v) == group; }))
      groups_[c] = group;
  }
}

template <int Dim>
Vector QuadratureCurrents<Dim>::advance(MembraneLayout& myocytes, double dt, bool new_gates) const {
  Vector integrals = Vector::Zero(space_.size());
  if (!new_gates) add_steep(myocytes, dt, integrals);
  Vector rates = myocytes.potential;
  myocytes.advance(dt, new_gates ? Splitting::semi_implicit : Splitting::first_order, false);
  rates.swap(myocytes.potential);
  rates = (rates - myocytes.potential) / dt;
  if (new_gates) add_steep(myocytes, dt, integrals);
  add_even(myocytes.potential, rates, integrals);
  space_.sharing().sum(integrals);
  return integrals;
}

template <int Dim>
bool QuadratureCurrents<Dim>::is_steep(Index cell, const Vector& v) const {
  constexpr double even = 1.0;  // mV
  const auto& corners = space_.mesh().cells()[cell];
  double lowest = v[corners[0]];
  double highest = lowest;
  for (int a = 1; a <= Dim; ++a) {
    lowest = std::min(lowest, v[corners[a]]);
    highest = std::max(highest, v[corners[a]]);
  }
  return highest - lowest > even && groups_[cell] != MembraneLayout::none;
}

template <int Dim>
void QuadratureCurrents<Dim>::add_steep(MembraneLayout& myocytes, double dt,
                                        Vector& integrals) const {
  constexpr std::size_t most = 64;  // elements at a time, whose states fit the cache
  schedule_.run([&](Index begin, Index end) {
    std::vector<Index> cells;
    const auto flush = [&] {
      if (cells.empty()) return;
      add_cells(myocytes.groups()[groups_[cells[0]]], cells, myocytes.potential, dt, integrals);
      cells.clear();
    };
    for (Index c = begin; c < end; ++c) {
      if (!is_steep(c, myocytes.potential)) continue;
      if (cells.size() == most || (!cells.empty() && groups_[c] != groups_[cells[0]])) flush();
      cells.push_back(c);
    }
    flush();
  });
}

template <int Dim>
void QuadratureCurrents<Dim>::add_cells(const MembraneLayout::Group& group,
                                        const std::vector<Index>& cells, const Vector& v, double dt,
                                        Vector& integrals) const {
  const Index points = count(rule_);
  const Index rows = count(cells) * points;
  StateTable states = Access::at_rest(group.membrane, rows);
  for (Index k = 0; k < states.cols(); ++k) {
    for (Index e = 0; e < count(cells); ++e) {
      std::array<double, Dim + 1> corners{};
      for (int a = 0; a <= Dim; ++a) {
        const Index node = space_.mesh().cells()[cells[e]][a];
        corners[a] = k == 0 ? v[node] : group.states(rows_[node], k);
      }
      for (Index q = 0; q < points; ++q) {
        double value = 0.0;
        for (int a = 0; a <= Dim; ++a) value += rule_[q].lambda[a] * corners[a];
        states(e * points + q, k) = value;
      }
    }
  }
  const Vector before = states.col(0);
  Access::advance(group.membrane, StateBlock{&states, 0, rows, dt});
  for (Index row = 0; row < rows; ++row) {
    const Index c = cells[row / points];
    const QuadraturePoint& point = rule_[row % points];
    const double charge = measures_[c] * point.weight * (states(row, 0) - before[row]) / dt;
    for (int a = 0; a <= Dim; ++a)
      integrals[space_.mesh().cells()[c][a]] += point.lambda[a] * charge;
  }
}

template <int Dim>
void QuadratureCurrents<Dim>::add_even(const Vector& v, const Vector& rates,
                                       Vector& integrals) const {
  schedule_.run([&](Index begin, Index end) {
    for (Index c = begin; c < end; ++c) {
      if (is_steep(c, v)) continue;
      const auto& corners = space_.mesh().cells()[c];
      const double share = measures_[c] / ((Dim + 1) * (Dim + 2));  // the consistent mass
      double sum = 0.0;
      for (const Index node : corners) sum += rates[node];
      for (const Index node : corners) integrals[node] += share * (sum + rates[node]);
    }
  });
}

MYOFEM_INSTANTIATE_CLASS(QuadratureCurrents, 1, 2, 3);

}  // namespace myofem::detail
