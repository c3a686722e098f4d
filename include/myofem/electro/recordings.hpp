/// Traces that a driver records from tissue: at probes, and as an electrocardiogram.
#pragma once

#include "myofem/cells/action_potential.hpp"
#include "myofem/electro/tissue.hpp"
#include "myofem/fem/transfer.hpp"
#include "myofem/io/table.hpp"

#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

struct Site {
  std::string name;
  Point position;
};

namespace detail {

[[nodiscard]] inline Table trace_table(const std::vector<Site>& sites) {
  std::vector<std::string> names{"time_ms"};
  for (const Site& site : sites) {
    if (!site.position.allFinite())
      throw InputError(fmt::format("The position of \"{}\" is not finite.", site.name));
    names.push_back(site.name);
  }
  return Table(names);
}

[[nodiscard]] inline std::vector<Point> positions_of(const std::vector<Site>& sites) {
  std::vector<Point> points;
  points.reserve(sites.size());
  for (const Site& site : sites) points.push_back(site.position);
  return points;
}

inline void add_sample(Table& table, double time, const Vector& values) {
  std::vector<double> row{time};
  row.insert(row.end(), values.begin(), values.end());
  table.add_row(row);
}

}  // namespace detail

/// A scalar field at reference positions.
template <int Dim>
class Probes {
 public:
  Probes(const Space<Dim>& space, const std::vector<Site>& sites)
      : table_(detail::trace_table(sites)), to_sites_(space, detail::positions_of(sites)) {}

  /// Its values at the sites, in their order.
  [[nodiscard]] Vector operator()(const Field<Dim>& field) const {
    return to_sites_(field.values());
  }

  void record(double time, const Field<Dim>& field) {
    detail::add_sample(table_, time, (*this)(field));
  }

  /// The column "time_ms", and one for each site.
  [[nodiscard]] const Table& table() const { return table_; }
  /// In a record of the potential. Their durations against their diastolic intervals are a
  /// restitution curve.
  [[nodiscard]] std::vector<ActionPotential> beats(const std::string& site) const {
    return action_potentials(table_["time_ms"], table_[site]);
  }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) { table_.persist(archive); }

 private:
  Table table_;
  Transfer<Dim> to_sites_;
};

template <int Dim>
Probes(Space<Dim>, std::vector<Site>) -> Probes<Dim>;

/// The potentials in mV, against infinity, that the membrane currents would cause in an unbounded
/// uniform conductor. They follow the deformation. An electrode may lie anywhere, in the tissue
/// too.
class PseudoEcg {
 public:
  /// `conductivity` is that of the body, in S/m. With `intracellular`, the currents are those of
  /// that isotropic conductivity and not the tissue's own. That suits calibrated velocities and
  /// fast layers, whose conductivities are far above the real ones.
  explicit PseudoEcg(const std::vector<Site>& electrodes, double conductivity = 0.2,
                     std::optional<double> intracellular = {})
      : table_(detail::trace_table(electrodes)),
        electrodes_(detail::positions_of(electrodes)),
        conductivity_(conductivity),
        intracellular_(intracellular) {
    detail::require_positive("PseudoEcg: the conductivity", conductivity);
    detail::require_positive("PseudoEcg: the intracellular conductivity",
                             intracellular.value_or(1.0));
  }

  template <int Dim>
  void record(Tissue<Dim>& tissue) {
    const double radius = 0.5 * tissue.mesh().spacing();
    const Vector current = intracellular_
                               ? isotropic_current(tissue, *intracellular_)
                               : tissue.space().sharing().owned(tissue.membrane_current());
    const std::vector<Point>& x = tissue.positions();
    Vector potentials(electrodes_.size());
    for (int k = 0; k < detail::count(electrodes_); ++k) {
      potentials[k] = parallel_sum(detail::count(x), [&](Index i) {
        // Each node is a small ball of sources, so that the potential is finite within it.
        const double r = (x[i] - electrodes_[k]).norm() / radius;
        return current[i] * (r > 1.0 ? 1.0 / r : 1.5 - 0.5 * r * r);
      });
    }
    tissue.mesh().communicator().sum(detail::as_span(potentials));
    detail::add_sample(table_, tissue.time(),
                       potentials / (4.0 * std::numbers::pi * conductivity_ * radius));
  }

  /// The column "time_ms", and one for each electrode.
  [[nodiscard]] const Table& table() const { return table_; }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) { table_.persist(archive); }

 private:
  /// This part's share of it at each vertex.
  template <int Dim>
  [[nodiscard]] static Vector isotropic_current(const Tissue<Dim>& tissue, double conductivity) {
    const Vector v = tissue.potential().values();
    Vector current = Vector::Zero(v.size());
    for (Index c = 0; c < tissue.mesh().cell_count(); ++c) {
      if (!tissue.conducts(c)) continue;
      const auto& corners = tissue.mesh().cells()[c];
      const Simplex<Dim> cell = detail::simplex_of<Dim>(tissue.positions(), corners);
      const auto gradients = cell.gradients();
      Point flux = Point::Zero();
      for (int a = 0; a <= Dim; ++a) flux -= v[corners[a]] * gradients[a];
      flux *= conductivity * cell.measure();
      for (int a = 0; a <= Dim; ++a) current[corners[a]] += flux.dot(gradients[a]);
    }
    return current;
  }

  Table table_;
  std::vector<Point> electrodes_;
  double conductivity_;
  std::optional<double> intracellular_;
};

}  // namespace myofem
