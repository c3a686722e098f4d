/// The definitions of electro/detail/stepping/excitation.hpp.
#pragma once

#include "myofem/electro/detail/stepping/excitation.hpp"

#include "myofem/core/warnings.hpp"
#include "myofem/electro/detail/maps/time_maps.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace myofem::detail {

template <int Dim>
void TissueExcitation<Dim>::Feet::add_rates(const Vector& v, double from, double to,
                                            Vector& rates) const {
  const FootCurrent& foot = firing.foot;
  parallel_ranges(count(starts), 4096, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      if (starts[i] >= to) continue;
      const auto risen = [&](double time) {
        const double since = std::clamp(time - starts[i], 0.0, foot.duration);
        return foot.amplitude * std::exp(std::min(since / foot.tau, 50.0));
      };
      const double room = std::max(foot.threshold - v[i], 0.0);
      rates[i] = std::max(rates[i], std::min(risen(to) - risen(from), room) / (to - from));
    }
  });
}

template <int Dim>
void TissueExcitation<Dim>::Feet::finish_step(const Vector& v, double time) {
  for (Index i = 0; i < count(starts); ++i) {
    if (starts[i] >= time) continue;
    if (v[i] > firing.foot.threshold || time >= starts[i] + firing.foot.duration)
      starts[i] += firing.period.value_or(HUGE_VAL);
  }
}

template <int Dim>
void TissueExcitation<Dim>::prescribe(const Field<Dim>& times, const Firing& firing) {
  const auto start = [&](double time) { return time == never ? HUGE_VAL : firing.start + time; };
  waves_.push_back({{firing, times.values().unaryExpr(start)}, times});
  find_earliest();
}

template <int Dim>
void TissueExcitation<Dim>::connect(const PurkinjeNetwork& purkinje,
                                    const std::optional<Firing>& his, double now) {
  const auto junctions = std::make_shared<const std::vector<Junction>>(junctions_of(purkinje));
  const Feet feet{{.foot = his ? his->foot : FootCurrent{}},
                  Vector::Constant(space_.size(), HUGE_VAL)};
  tree_.emplace(Tree{feet, NetworkWave(purkinje, his), junctions,
                     std::vector(junctions->size(), 0.0),
                     std::vector(junctions->size(), -HUGE_VAL)});
  advance_network(now);
  find_earliest();
}

template <int Dim>
Vector TissueExcitation<Dim>::rates(const Vector& v, double from, double to) const {
  Vector result = Vector::Zero(space_.size());
  for (const Wave& wave : waves_) wave.feet.add_rates(v, from, to, result);
  if (tree_) tree_->feet.add_rates(v, from, to, result);
  return result;
}

template <int Dim>
void TissueExcitation<Dim>::finish_step(const Vector& v, double threshold, double time) {
  bool changes = any_on(time);
  if (changes) {
    for (Wave& wave : waves_) wave.feet.finish_step(v, time);
    if (tree_) tree_->feet.finish_step(v, time);
  }
  if (tree_) {
    hear_muscle(v, threshold, time);
    changes = advance_network(time) || changes;
  }
  if (changes) find_earliest();
}

template <int Dim>
std::optional<Field<1>> TissueExcitation<Dim>::network_time() const {
  return tree_ ? std::optional(tree_->wave.times()) : std::nullopt;
}

template <int Dim>
void TissueExcitation<Dim>::check_prescribed(const Field<Dim>& activation) const {
  if (waves_.size() != 1) return;    // one wave may rightly overtake another
  constexpr double most_lead = 5.0;  // ms
  const Firing& firing = waves_[0].feet.firing;
  Vector early(space_.size());
  for (Index i = 0; i < count(early); ++i) {
    const double planned = waves_[0].times.values()[i];
    double lead = firing.start + planned - activation.values()[i];
    if (firing.period) lead = std::remainder(lead, *firing.period);
    early[i] = planned != never && activation.values()[i] != never && lead > most_lead ? 1.0 : 0.0;
  }
  const double share = space_.sharing().mean(early);
  if (share < 0.01) return;
  Warnings::add(fmt::format(
      "{:.3g} % of the myocytes activated over {:g} ms before their prescribed time. Unless "
      "another stimulus came first, diffusion has overtaken the wave: lower the conductivity "
      "where it is slow.",
      100.0 * share, most_lead));
}

template <int Dim>
void TissueExcitation<Dim>::persist(Archive& archive, const Places& nodes) {
  if (waves_.empty() && !tree_ && Access::lacks(archive, "excitation")) return;
  archive.require_same("excitation", fmt::format("{} prescribed waves and {} network",
                                                 waves_.size(), tree_ ? "a" : "no"));
  for (Index k = 0; k < count(waves_); ++k) {
    archive.within(fmt::format("wave {}", k), [&] {
      const Firing& firing = waves_[k].feet.firing;
      archive.require_close(
          "map", {firing.start, firing.period.value_or(0.0), map_signature(waves_[k].times)});
      nodes.persist(archive, "starts", waves_[k].feet.starts);
    });
  }
  if (tree_) {
    archive.within("network", [&] {
      tree_->wave.persist(archive);
      nodes.persist(archive, "starts", tree_->feet.starts);
      archive.value("excited", tree_->excited);
      archive.value("passed", tree_->passed);
      for (const auto* values : {&tree_->excited, &tree_->passed})
        require_size("The junctions' states", count(*values), count(*tree_->junctions));
    });
  }
  find_earliest();
}

template <int Dim>
auto TissueExcitation<Dim>::junctions_of(const PurkinjeNetwork& purkinje) const
    -> std::vector<Junction> {
  const Mesh<Dim>& mesh = space_.mesh();
  const std::vector<Point>& x = mesh.vertices();
  // A smaller ball of muscle could not fire the rest.
  const double radius = purkinje.options().junction_radius.value_or(std::max(1.0, mesh.spacing()));
  const double reach = junction_reach + mesh.spacing();
  std::vector<Index> by_x(x.size());
  std::iota(by_x.begin(), by_x.end(), 0);
  const auto first = [&](Index v) { return x[v][0]; };
  std::ranges::sort(by_x, {}, first);
  const auto for_each_within = [&](const Point& centre, double distance, const auto& visit) {
    for (auto v = std::ranges::lower_bound(by_x, centre[0] - distance, {}, first);
         v != by_x.end() && first(*v) <= centre[0] + distance; ++v) {
      if (const double d = (x[*v] - centre).norm(); d <= distance) visit(*v, d);
    }
  };
  const auto place = [&](Index k) { return purkinje.mesh().vertices()[purkinje.junctions()[k]]; };

  std::vector<double> closeness(purkinje.junctions().size(), -HUGE_VAL);
  parallel_for(count(closeness), [&](Index k) {
    for_each_within(place(k), reach,
                    [&](Index /*v*/, double d) { closeness[k] = std::max(closeness[k], -d); });
  });
  mesh.communicator().max(closeness);
  std::vector<Junction> junctions;
  for (Index k = 0; k < count(closeness); ++k) {
    if (closeness[k] == -HUGE_VAL) continue;
    Junction& junction = junctions.emplace_back(Junction{purkinje.junctions()[k], {}});
    for_each_within(place(k), std::hypot(radius, closeness[k]), [&](Index v, double d) {
      junction.ball.push_back(v);
      if (d <= -closeness[k]) junction.sensor = v;
    });
  }
  check_junctions(count(junctions), count(closeness));
  return junctions;
}

template <int Dim>
void TissueExcitation<Dim>::hear_muscle(const Vector& v, double threshold, double time) {
  const std::vector<Junction>& junctions = *tree_->junctions;
  std::vector<double> excited(junctions.size());
  for (Index k = 0; k < count(junctions); ++k)
    excited[k] = junctions[k].sensor >= 0 && v[junctions[k].sensor] >= threshold ? 1.0 : 0.0;
  space_.mesh().communicator().max(excited);
  const double delay = tree_->wave.network().options().retrograde_delay;
  for (Index k = 0; k < count(junctions); ++k) {
    if (excited[k] > tree_->excited[k]) tree_->wave.offer(junctions[k].vertex, time + delay);
  }
  tree_->excited = std::move(excited);
}

template <int Dim>
bool TissueExcitation<Dim>::advance_network(double time) {
  if (!tree_->wave.advance_to(time)) return false;
  const double delay = tree_->wave.network().options().anterograde_delay;
  for (Index k = 0; k < count(*tree_->junctions); ++k) {
    const Junction& junction = (*tree_->junctions)[k];
    const double fired = tree_->wave.last_fired(junction.vertex);
    if (std::exchange(tree_->passed[k], fired) == fired) continue;
    for (const Index i : junction.ball)
      tree_->feet.starts[i] = std::min(tree_->feet.starts[i], fired + delay);
  }
  return true;
}

template <int Dim>
void TissueExcitation<Dim>::find_earliest() {
  earliest_ = HUGE_VAL;
  const auto take = [&](const Feet& feet) {
    if (feet.starts.size() > 0) earliest_ = std::min(earliest_, feet.starts.minCoeff());
  };
  for (const Wave& wave : waves_) take(wave.feet);
  if (tree_) take(tree_->feet);
  earliest_ = space_.mesh().communicator().min(earliest_);
}

MYOFEM_INSTANTIATE_CLASS(TissueExcitation, 1, 2, 3);

}  // namespace myofem::detail
