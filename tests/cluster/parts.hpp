/// The tests of this folder run on several ranks, and compare with what one process computes alone.
#pragma once

#include "support.hpp"

#include <functional>

/// Cuts a whole mesh into parts, or leaves it whole.
enum class Cut {
  none,
  metis,
  /// Cell by cell in turn, so that almost every node is shared, and meshes' parts do not match.
  scattered,
  /// Across x, with nothing for the first rank. Then most surfaces miss some part.
  slabs,
};

/// Of the mesh that `make()` generates.
template <class Make>
auto cut_mesh(Cut cut, const Make& make) {
  auto whole = [&] {
    const OneProcess alone;
    return make();
  }();
  if (cut == Cut::none) return whole;
  if (cut == Cut::metis) return distribute(whole);
  const int ranks = Communicator::world().size();
  const Box box = whole.bounds();
  std::vector<int> rank(whole.cell_count());
  for (Index c = 0; c < whole.cell_count(); ++c) {
    const double along = (whole.simplex(c).centre().x() - box.min().x()) / box.sizes().x();
    rank[c] = cut == Cut::scattered ? c % ranks : 1 + static_cast<int>(along * (ranks - 1));
  }
  return distribute(whole, rank);
}

template <int Dim>
Mesh<Dim> cut_box(Cut cut, const std::array<double, Dim>& size,
                  const std::array<Index, Dim>& cubes) {
  return cut_mesh(cut, [&] { return box_mesh<Dim>(size, cubes); });
}

/// Numbers that a calculation finds.
struct Findings {
  std::vector<std::pair<std::string, Vector>> entries;

  void add(const std::string& name, const Vector& values) { entries.emplace_back(name, values); }
  void add(const std::string& name, double value) { add(name, Vector::Constant(1, value)); }
  /// Its moments, which any node's value changes.
  template <int Dim>
  void add(const Field<Dim>& field) {
    const auto moment = [&](const IntegrationPoint& at) {
      double sum = 0.0;
      for (int i = 0; i < field.space().components(); ++i)
        sum += square((2 + std::sin(at.x.sum() + i)) * field.value(at, i));
      return sum;
    };
    add(field.name(),
        Point(std::sqrt(integrate(over_cells(field.mesh()), moment)), field.min(), field.max()));
  }
};

/// Every cut finds what the whole mesh does, and the same bits in all processes.
inline void check_all_cuts(double tolerance, const std::function<void(Cut, Findings&)>& calculate) {
  const Communicator world = Communicator::world();
  REQUIRE(world.size() > 1);
  Findings whole;
  calculate(Cut::none, whole);
  for (const Cut cut : {Cut::metis, Cut::scattered, Cut::slabs}) {
    Findings parts;
    calculate(cut, parts);
    REQUIRE(parts.entries.size() == whole.entries.size());
    for (std::size_t k = 0; k < whole.entries.size(); ++k) {
      const Vector& expected = whole.entries[k].second;
      const Vector& found = parts.entries[k].second;
      INFO(whole.entries[k].first, " in cut ", static_cast<int>(cut));
      CHECK(expected.norm() > 0.0);
      CHECK((found - expected).norm() <= tolerance * expected.norm());
      CHECK(world.max(found.sum()) == world.min(found.sum()));
    }
  }
}
