/// Small problems with every kind of state. version_1.checkpoint holds them, so they must not
/// change.
#pragma once

#include "support.hpp"

/// Half a ring around a cavity.
inline Mesh<2> arch(Index around = 6) {
  return transformed(box_mesh<2>({1, 1}, {around, 1}), [](const Point& x) -> Point {
    return (4 + 1.5 * x[1]) * Point(-std::cos(pi * x[0]), std::sin(pi * x[0]), 0);
  });
}

struct Change {
  Index around = 6;
  double conductivity = 1.0;
  double modulus = 10.0;
  double resistance = 40.0;
  double stimulus = 60.0;
  BuenoOrovio membrane{};
  Bestel contraction{.contractility = 15};
};

/// Staggered, with inertia, viscosity, a circulation and an adaptive step.
struct Pump {
  Mesh<2> mesh;
  Fibres fibres = [](const Point& x) { return Point(x[1], -x[0], 0); };
  Monodomain<2> tissue;
  Solid<2> wall;
  Staggered<2> heart;
  Probes<2> probes;

  explicit Pump(const Change& c = {})
      : mesh(arch(c.around)),
        tissue(refine(mesh, 2), fibres, c.membrane, Conductivity{c.conductivity, 0.3},
               {.step = 0.1,
                .adaptive_step = 0.4,
                .tolerance = 1e-8,
                .feedback = {.stress_assisted = 1e-3},
                .warn = {}}),
        wall(make_wall(c)),
        heart(tissue, wall, c.contraction, {.step = 1}),
        probes(tissue.space(), {{"top", {0, 4.5, 0}}}) {
    tissue.stimulate({.where = Sphere{{-5, 0, 0}, 2}, .current = c.stimulus});
  }

  [[nodiscard]] Solid<2> make_wall(const Change& c) const {
    Solid<2> solid(mesh, fibres, {ActiveStress{NeoHooke{.mu = c.modulus}}, Viscosity{}},
                   {.density = 1, .tolerance = 1e-8});
    solid.support("XMIN", Clamp{});
    solid.support("XMAX", Slide{});
    solid.support("YMAX", Spring{0.5, 0.1});
    solid.pull("YMAX", Point(0.02, 0, 0));
    solid.enclose("YMIN", Windkessel{.venous_pressure = 0.2,
                                     .mitral_resistance = 1,
                                     .aortic_resistance = 1,
                                     .impedance = 1,
                                     .resistance = c.resistance,
                                     .compliance = 3,
                                     .arterial_pressure = 0.4});
    return solid;
  }

  [[nodiscard]] Checkpoint checkpoint(const std::filesystem::path& path) {
    return Checkpoint(path).add("pump", heart).add("probes", probes);
  }

  void run_to(double time) {
    while (heart.time() < time) {
      heart.advance(1);
      probes.record(heart.time(), tissue.potential());
    }
  }

  /// Sums over the whole mesh, so that parts do not matter.
  [[nodiscard]] Vector outcome() const {
    return Vector{{l2_norm(wall.displacement()), l2_norm(wall.velocity()),
                   l2_norm(wall.activation()), wall.cavity("YMIN").pressure,
                   wall.reaction("XMIN").norm(), l2_norm(tissue.potential()),
                   l2_norm(tissue.activation_time()), probes.table()["top"].at(10)}};
  }
};

/// A monolithic bidomain, on elements with a pressure in each cell.
struct Patch {
  Mesh<2> mesh = box_mesh<2>({4, 2}, {4, 2});
  Bidomain<2> tissue{mesh,
                     {},
                     AlievPanfilov{},
                     {{1, 0.3}, {2, 1}},
                     {.step = 0.5,
                      .tolerance = 1e-9,
                      .feedback = {.volume = true, .stretch_current = StretchCurrent{}},
                      .warn = {}}};
  Solid<2> wall{mesh,
                {},
                ActiveStress{NeoHooke{.mu = 5}},
                {.elements = Elements::three_field, .tolerance = 1e-8}};
  Monolithic<2> heart{tissue, (wall.remove_rigid_motions(), wall), NashPanfilov{}, {.step = 1}};

  Patch() { tissue.stimulate({.where = Sphere{Point::Zero(), 1.6}, .current = 60}); }

  [[nodiscard]] Checkpoint checkpoint(const std::filesystem::path& path) {
    return Checkpoint(path).add("strip", heart);
  }

  void run_to(double time) {
    while (heart.time() < time) heart.advance(1);
  }

  [[nodiscard]] Vector outcome() {
    return Vector{{l2_norm(wall.displacement()), l2_norm(wall.pressure()),
                   l2_norm(tissue.potential()), l2_norm(tissue.extracellular_potential())}};
  }
};

/// The largest relative difference of two outcomes.
inline double difference(const Vector& a, const Vector& b) {
  return (a - b).cwiseQuotient(b).lpNorm<Eigen::Infinity>();
}
