/// The definitions of electro/detail/membrane/membrane_layout.hpp.
#pragma once

#include "myofem/electro/detail/membrane/membrane_layout.hpp"

#include "myofem/cells/detail/stepping/divergence.hpp"
#include "myofem/core/parallel.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

namespace myofem::detail {

MYOFEM_INLINE MembraneLayout::MembraneLayout(Index nodes, Membrane membrane)
    : potential(Vector::Constant(padded(nodes), membrane.first_state()[0])), owner_(nodes, 0) {
  std::vector<Index> all(nodes);
  std::iota(all.begin(), all.end(), 0);
  assign(all, std::move(membrane));
}

MYOFEM_INLINE void MembraneLayout::assign(std::vector<Index> nodes, Membrane membrane,
                                          std::optional<int> family) {
  std::erase_if(nodes, [&](Index node) { return owner_[node] == none; });
  hand_over(nodes, count(groups_));
  potential(nodes).setConstant(membrane.first_state()[0]);
  StateTable states = Access::at_rest(membrane, count(nodes));
  groups_.push_back(
      {std::move(membrane), std::move(nodes), std::move(states), family.value_or(count(groups_))});
}

MYOFEM_INLINE bool MembraneLayout::is_potential(std::string_view state) const {
  const auto found =
      std::ranges::find_if(groups_, [&](const Group& g) { return g.membrane.has_state(state); });
  return state == "potential" ||
         (found == groups_.end() ? groups_[0] : *found).membrane.state_index(state) == 0;
}

MYOFEM_INLINE Vector MembraneLayout::values(std::string_view state) const {
  if (is_potential(state)) return potential.head(count(owner_));
  Vector result = Vector::Zero(count(owner_));
  for (const Group& g : groups_) {
    if (g.membrane.has_state(state))
      result(g.nodes) = g.states.col(g.membrane.state_index(state)).head(count(g.nodes));
  }
  return result;
}

MYOFEM_INLINE void MembraneLayout::set(std::string_view state, const Vector& values) {
  const bool is_first = is_potential(state);
  for (Group& g : groups_) {
    if (is_first) {
      potential(g.nodes) = values(g.nodes);
    } else if (g.membrane.has_state(state)) {
      g.states.col(g.membrane.state_index(state)).head(count(g.nodes)) = values(g.nodes);
    }
  }
}

MYOFEM_INLINE Vector MembraneLayout::first_potential() const {
  Vector result = Vector::Zero(count(owner_));
  for (const Group& g : groups_) result(g.nodes).setConstant(g.membrane.first_state()[0]);
  return result;
}

MYOFEM_INLINE void MembraneLayout::advance(double dt, Splitting splitting, bool quiet) {
  for (Group& g : groups_) {
    parallel_ranges(count(g.nodes), 256, [&](Index begin, Index end) {
      const Index size = end - begin;
      const bool is_run = g.nodes[end - 1] - g.nodes[begin] == size - 1;
      auto own = g.states.col(0).segment(begin, size);
      if (is_run) own = potential.segment(g.nodes[begin], size);
      for (Index i = 0; !is_run && i < size; ++i) own[i] = potential[g.nodes[begin + i]];
      Access::advance(g.membrane,
                      StateBlock{&g.states, begin, end, dt, splitting == Splitting::strang, quiet});
      if (splitting == Splitting::semi_implicit) retake_potential(g, begin, end, dt);
      if (is_run) potential.segment(g.nodes[begin], size) = own;
      for (Index i = 0; !is_run && i < size; ++i) potential[g.nodes[begin + i]] = own[i];
    });
  }
}

MYOFEM_INLINE auto MembraneLayout::divergence() -> std::optional<Divergence> {
  for (Group& g : groups_) {
    g.states.col(0).head(count(g.nodes)) = potential(g.nodes);
    for (Index i = 0; i < count(g.nodes); ++i) {
      const int state = wild_state(g.states, i);
      if (state >= 0) return Divergence{g.nodes[i], g.membrane.state_names()[state], &g.membrane};
    }
  }
  return {};
}

MYOFEM_INLINE void MembraneLayout::persist(Archive& archive, const Places& nodes,
                                           const Communicator& world) {
  std::vector<std::string> models;
  std::set<std::string> names;
  for (const Group& g : groups_) {
    models.push_back(joined(g.membrane.state_names(), " "));
    names.insert(g.membrane.state_names().begin() + 1, g.membrane.state_names().end());
  }
  archive.require_same("states", joined(models, "; "));
  const Vector here =
      Eigen::Map<const Eigen::VectorXi>(owner_.data(), count(owner_)).cast<double>();
  Vector there = here;
  nodes.persist(archive, "model", there);
  if (!world.all(there == here))
    throw InputError("it is from another model: its membranes or scars lie elsewhere.");

  nodes.persist(archive, "potential", potential.head(nodes.size()));
  for (const std::string& name : names) {
    Vector state = values(name);
    nodes.persist(archive, "state " + name, state);
    if (archive.loading()) set(name, state);
  }
  for (int k = 0; k < count(groups_); ++k) {
    Group& g = groups_[k];
    archive.require_close(fmt::format("membrane {}", k), signature(g.membrane), 1e-6);
    // An implicit integrator iterates until all lanes have converged, the unused ones too.
    auto unused = g.states.bottomRows(g.states.rows() - count(g.nodes));
    Vector lanes = unused.reshaped();
    archive.cache(fmt::format("unused lanes {}", k), [&] { archive.value("states", lanes); });
    if (lanes.size() == unused.size()) unused = lanes.reshaped(unused.rows(), unused.cols());
  }
}

MYOFEM_INLINE std::vector<double> MembraneLayout::signature(const Membrane& membrane) {
  StateTable y = Access::at_rest(membrane, 3);
  y.col(0).head<3>() += Point(0.5, 45.0, 100.0);
  for (int k = 0; k < 100; ++k) Access::advance(membrane, StateBlock{&y, 0, 3, 0.01});
  const Vector states = y.topRows(3).reshaped();
  return {states.begin(), states.end()};
}

MYOFEM_INLINE void MembraneLayout::hand_over(const std::vector<Index>& nodes, int owner) {
  for (const Index node : nodes) owner_[node] = owner;
  for (int k = 0; k < count(groups_); ++k) {
    Group& g = groups_[k];
    std::vector<Index> rows;
    for (Index i = 0; i < count(g.nodes); ++i) {
      if (owner_[g.nodes[i]] == k) rows.push_back(i);
    }
    StateTable kept = Access::at_rest(g.membrane, count(rows));
    for (Index i = 0; i < count(rows); ++i) kept.row(i) = g.states.row(rows[i]);
    g.states = std::move(kept);
    std::erase_if(g.nodes, [&](Index node) { return owner_[node] != k; });
  }
}

MYOFEM_INLINE void MembraneLayout::retake_potential(Group& g, Index begin, Index end,
                                                    double dt) const {
  StateTable trial = g.states.middleRows(begin, padded(end - begin));
  for (Index i = begin; i < end; ++i) trial(i - begin, 0) = potential[g.nodes[i]];
  Access::advance(g.membrane, StateBlock{&trial, 0, end - begin, dt});
  g.states.col(0).segment(begin, end - begin) = trial.col(0).head(end - begin);
}

MYOFEM_INLINE std::string describe_divergence(MembraneLayout& myocytes,
                                              const std::vector<Point>& positions,
                                              const Communicator& world, double time, double dt) {
  std::string text;
  if (const auto found = myocytes.divergence()) {
    const Point& x = positions[found->node];
    text = fmt::format("The \"{}\" of the cell at ({:g}, {:g}, {:g}) diverges at {:g} ms. {}",
                       found->state, x[0], x[1], x[2], time, step_advice(*found->membrane, dt));
  }
  text = Access::first_text(world, text);
  return text.empty() ? fmt::format("The potential diverges at {:g} ms.", time) : text;
}

}  // namespace myofem::detail
