#include "tissue_support.hpp"

namespace {

Selection right_of(double x_min) {
  return [x_min](const Point& x) { return x.x() >= x_min - 1e-9; };
}

}  // namespace

TEST_SUITE("electro") {
  TEST_CASE("charge is conserved, whichever way it enters, and none enters a scar") {
    const Mesh<2> mesh = with_region(with_region(unit_box<2>(8), "scar", right_of(0.75)), "patch",
                                     Box(Point::Zero(), Point(0.25, 0.5, 0)));
    for (const Mass mass : {Mass::lumped, Mass::consistent}) {
      Monodomain tissue(mesh, Fibres(Point(1, 2, 0)), Capacitor{}, Conductivity{0.3, 0.05},
                        {.step = 0.3, .mass = mass, .tolerance = 1e-13});
      tissue.set_scar("scar");
      tissue.stimulate({.where = "patch", .duration = 0.2, .current = 7, .period = 1, .pulses = 3});
      tissue.stimulate(
          {.where = Selection("YMAX") & left_of(0.5), .start = 0.5, .duration = 1, .flux = -0.3});
      tissue.advance(5);
      const Field<2> v = tissue.potential();
      const double charge =
          1.4 * integrate(
                    over_cells(mesh),
                    [&](const IntegrationPoint& at) { return at.x.x() < 0.75 ? v.value(at) : 0.0; },
                    1);
      CHECK(charge == near(3 * 0.2 * 7 * 0.125 - 0.3 * 0.5, 1e-9));
      CHECK(v.values()(right_of(0.8).vertices(mesh)).isZero(0.0));
      CHECK_FAILS(InputError, "only scar or bath", tissue.stimulate({.where = "XMAX", .start = 5}));
    }
  }

  TEST_CASE("a flux through a cable that is held at its far end obeys Ohm's law in each region") {
    Monodomain tissue(with_region(box_mesh<1>({2}, {8}), "far", right_of(1)), {}, Capacitor{},
                      Conductivity{2, 2}, {.step = 1, .tolerance = 1e-12});
    tissue.set_conduction("far", Conductivity{0.5, 0.5});
    tissue.stimulate({.where = "XMIN", .duration = INFINITY, .flux = 3});
    tissue.stimulate({.where = "XMAX", .duration = INFINITY, .potential = -10});
    tissue.advance(200);
    CHECK(tissue.potential().values()[0] == near(-10 + 3 / 2.0 + 3 / 0.5, 1e-8));
  }

  TEST_CASE("stimuli that make no sense are refused") {
    Monodomain tissue(unit_box<2>(4), {}, Capacitor{}, Conductivity{1, 1});
    CHECK_FAILS(InputError, "only one of", tissue.stimulate({.current = 1, .potential = 0}));
    CHECK_FAILS(InputError, "need a period", tissue.stimulate({.pulses = 2}));
    CHECK_FAILS(InputError, "period - duration", tissue.stimulate({.period = 1}));
    CHECK_FAILS(InputError, "duration must be finite", tissue.stimulate({.duration = NAN}));
    CHECK_FAILS(InputError, "no whole boundary facet",
                tissue.stimulate({.where = Sphere{{0.5, 0.5, 0}, 0.25}, .flux = 1}));
    CHECK(Selection(Sphere{{0.5, 0.5, 0}, 0.25}).vertices(tissue.mesh()).size() == 5);
  }

  TEST_CASE("each region has its own model, and the maps give each cell's own beat") {
    const Mesh<1> mesh = with_region(box_mesh<1>({20}, {20}), "far", right_of(11));
    Monodomain tissue(mesh, {}, BuenoOrovio{}, Conductivity{0, 0},
                      {.step = 0.02, .mass = Mass::lumped});
    tissue.set_membrane("far", MitchellSchaeffer{});
    tissue.stimulate(
        {.where = left_of(10), .start = 10, .duration = 1, .current = 1.4 * 0.5 * 85.7});
    tissue.stimulate({.where = right_of(11), .start = 10, .duration = 1, .current = 1.4 * 50});
    CHECK(tissue.state("h").values()[20] == 1);
    CHECK(tissue.state("h").values()[0] == 0);
    CHECK_FAILS(InputError, "has no state \"calcium\"", tissue.state("calcium"));
    tissue.advance(290);
    CHECK(tissue.action_potential_duration().values()[20] == never);
    tissue.advance(20);
    // The reference durations count from 0.3 and 0.2 ms into the pulse.
    CHECK(tissue.repolarisation_time().values()[10] == near(10.3 + 272.91, 1e-3));
    CHECK(tissue.repolarisation_time().values()[11] == near(10.2 + 287.54, 1e-3));
    CHECK(tissue.action_potential_duration().values()[0] == near(272.91, 5e-3));
  }

  TEST_CASE("a dip before the front does not count as rest") {
    Monodomain tissue(unit_box<1>(1), {}, MitchellSchaeffer{}, Conductivity{0, 0}, {.step = 0.02});
    tissue.stimulate({.start = 9, .duration = 0.1, .current = -1.4 * 300});
    tissue.stimulate({.start = 9.1, .duration = 0.1, .current = 1.4 * 300});
    tissue.stimulate({.start = 10, .duration = 1, .current = 1.4 * 50});
    tissue.advance(310);
    CHECK(tissue.repolarisation_time().values()[0] == near(10.2 + 287.54, 2e-3));
  }

  TEST_CASE("a wave has the velocity of each region, and stops at a scar") {
    const Mesh<1> mesh = with_region(with_region(box_mesh<1>({40}, 0.5), "slow", right_of(20)),
                                     "scar", right_of(38));
    Monodomain tissue(mesh, {}, BuenoOrovio{}, ConductionVelocity{0.6, 0.6});
    tissue.set_conduction("slow", ConductionVelocity{0.3, 0.3});
    tissue.set_scar("scar");
    tissue.stimulate({left_of(2)});
    tissue.advance(110);
    CHECK(tissue.last_activation());
    const Vector velocity = wave_velocity(tissue.activation_time()).values();
    CHECK(velocity[3 * 20] == near(0.6, 0.03));
    CHECK(velocity[3 * 60] == near(0.3, 0.03));
    CHECK(velocity[3 * 76] == 0);
  }

  TEST_CASE("a fast layer carries the wave ahead, which then enters the wall at Snell's angle") {
    const Mesh<2> mesh = with_layer(box_mesh<2>({30, 5}, 0.25), "fast", "YMIN", 2);
    CHECK(mesh.region("fast").size() == 120 * 8 * 2);
    Monodomain tissue(mesh, {}, BuenoOrovio{}, ConductionVelocity{0.5, 0.5});
    tissue.set_conduction("fast", ConductionVelocity{1.5, 1.5});
    tissue.stimulate({.where = left_of(3), .current = 100});
    tissue.advance(32);
    const Point slowness = tissue.activation_time().gradient(Locator(mesh).locate({18.1, 3.55, 0}));
    CHECK(1 / slowness.x() == near(1.5, 0.1));
    CHECK(1 / slowness.norm() == near(0.5, 0.05));
  }
}
