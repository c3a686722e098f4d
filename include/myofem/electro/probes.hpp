/// Traces of a field at named places.
#pragma once

#include "myofem/cells/action_potential.hpp"
#include "myofem/fem/transfer.hpp"
#include "myofem/io/table.hpp"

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

  /// \private For a `Checkpoint`.
  void persist(detail::Archive& archive) { table_.persist(archive); }

 private:
  Table table_;
  Transfer<Dim> to_sites_;
};

template <int Dim>
Probes(Space<Dim>, std::vector<Site>) -> Probes<Dim>;

}  // namespace myofem
