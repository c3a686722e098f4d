#include "support.hpp"

namespace {

Solid<3> supported_wall(const Mesh<3>& mesh, const Fibres& fibres, double stiffness) {
  Solid wall(mesh, fibres, Guccione{.c = 3 * stiffness}, {.elements = Elements::equal_order});
  wall.support("EPI", Spring{.normal = 0.1, .tangential = 0.02});
  wall.support("BASE", valve_rings());
  wall.balance_cavity_load("BASE");
  return wall;
}

/// A ventricle whose stress-free shape is known, as a scanner would see it.
struct Scan {
  Mesh<3> truth = ellipsoid_mesh({.spacing = 22, .layers = 1});
  Fibres own = rule_based_fibres(truth);
  double stiffness;
  Field<3> u = inflated(8 * mmHg);
  Mesh<3> image = [&] {
    MeshData<3> data = truth.data();
    for (Index v = 0; v < truth.vertex_count(); ++v)
      data.vertices[v] += u.values().segment<3>(3L * v);
    return Mesh<3>(data);
  }();

  explicit Scan(double factor) : stiffness(factor) {}

  [[nodiscard]] Field<3> inflated(double pressure) const {
    Solid wall = supported_wall(truth, own, stiffness);
    wall.press("ENDO", pressure);
    wall.solve();
    return wall.displacement();
  }
  [[nodiscard]] Fibres fibres() const {
    return [*this, locator = Locator<3>(image)](const Point& x) -> Point {
      const Location at = locator.locate(x);
      const Point f = own(truth.simplex(at.cell).point(at.lambda)).col(0);
      return f +
             Point(u.gradient(at, 0).dot(f), u.gradient(at, 1).dot(f), u.gradient(at, 2).dot(f));
    };
  }
  [[nodiscard]] double distance(const Mesh<3>& mesh) const {
    double most = 0;
    for (Index v = 0; v < truth.vertex_count(); ++v)
      most = std::max(most, (mesh.vertices()[v] - truth.vertices()[v]).norm());
    return most;
  }
};

}  // namespace

TEST_SUITE("mechanics") {
  TEST_CASE("unloading finds the shape and the fibres that were inflated") {
    const Scan scan(1);
    REQUIRE(scan.distance(scan.image) > 3 * mm);
    const Unloaded rest = unload(scan.image, scan.fibres(), supported_wall, {{"ENDO", 8 * mmHg}},
                                 {.tolerance = 1e-3});
    CHECK(scan.distance(rest.mesh) < 5e-3);
    CHECK(rest.inflations < 12);
    CHECK((rest.position(scan.image.simplex(7).centre()) - scan.truth.simplex(7).centre()).norm() <
          5e-3);
    for (Index c = 0; c < scan.truth.cell_count(); c += 9) {
      const Point x = scan.truth.simplex(c).centre();
      CHECK(rest.fibres(x).col(0).dot(scan.own(x).col(0)) == near(1, 1e-5));
    }
    Solid wall = supported_wall(rest.mesh, rest.fibres, 1);
    CHECK(rest.distance(wall.displacement()) == near(scan.distance(scan.image), 0.01));
    wall.press("ENDO", 8 * mmHg);
    wall.solve();
    CHECK(rest.distance(wall.displacement()) < 1.1e-3);
  }

  TEST_CASE("unloading finds the stiffness from a second point of the filling curve") {
    const Scan scan(1.8);
    for (const double pressure : {0.0, 20 * mmHg}) {
      const CavityState measured{pressure, cavity_volume(scan.inflated(pressure), "ENDO")};
      const Unloaded rest = unload(scan.image, scan.fibres(), supported_wall, {{"ENDO", 8 * mmHg}},
                                   {.measured = measured});
      CHECK(rest.stiffness == near(1.8, 0.04));
    }
  }

  TEST_CASE("unloading says what it cannot do") {
    const Scan scan(1);
    const auto attempt = [&](const UnloadingOptions& options, double pressure = 8 * mmHg) {
      return unload(scan.image, scan.fibres(), supported_wall, {{"ENDO", pressure}}, options);
    };
    CHECK_FAILS(InputError, "pressure on \"ENDO\"", attempt({}, -1));
    CHECK_FAILS(InputError, "must rise with the pressure",
                attempt({.measured = CavityState{20 * mmHg, 50 * mL}}));
    CHECK_FAILS(SolverError, "taken 2 inflations",
                attempt({.tolerance = 1e-6, .max_inflations = 2}));
  }

  TEST_CASE("a floating spring resists a change of shape, and no translation") {
    const Mesh<3> cube = unit_box<3>(2);
    for (const double sideways : {0.0, 3.0}) {
      Solid block(cube, {}, NeoHooke{.mu = 10}, {.elements = Elements::linear, .bulk_modulus = 50});
      block.support("XMAX", FloatingSpring{.normal = 5, .tangential = sideways});
      CHECK_FAILS(InputError, "free to", block.solve());
      // Every vertex of the face moves by 2 + 0.1 (y - 0.5) along the normal.
      const auto tilt = [](const Point& x, double /*time*/) {
        return Point(1.95 + 0.1 * x.y(), 0, 0);
      };
      for (const char* face : {"XMIN", "XMAX"}) block.support(face, Clamp{.displacement = tilt});
      block.solve();
      CHECK(block.results().energies().springs == near(0.5 * 5 * 0.01 / 12, 1e-5));
    }
  }

  TEST_CASE("the pericardium goes from its basal to its apical stiffness") {
    const LongAxis axis(ellipsoid_mesh({.spacing = 30, .layers = 1}));
    const Spring spring = Pericardium{.apex = 2, .base = 1, .sliding = 0.25}.spring(axis);
    CHECK(spring.normal(axis.base - 5 * axis.direction()) == near(1));
    CHECK(spring.normal(0.5 * (axis.base + axis.apex)) == near(1.5));
    CHECK(spring.tangential(axis.apex) == near(0.5));
  }
}
