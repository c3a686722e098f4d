#include "support.hpp"

TEST_SUITE("mechanics") {
  TEST_CASE(
      "a turned block slides on its walls, follows a grip in time, and reports the reactions") {
    const Eigen::Matrix3d R = Noise().rotation();
    const Mesh<3> mesh =
        transformed(unit_box<3>(2), [&](const Point& x) -> Point { return R * x; });
    Solid block(mesh, {}, NeoHooke{.mu = 10}, {.tolerance = 1e-10});
    block.support("XMIN", Slide{});
    block.support("YMIN", Slide{});
    block.support("ZMIN", Slide{3 * R.col(2)});
    const double force = 10 * (1.5 - 1 / 2.25);
    block.pull("XMAX", [&](const Point& /*x*/, double time) -> Point {
      return time / 4 * force * R.col(0);
    });
    block.advance(1);
    block.advance(3);
    CHECK(block.displacement(R * Point(1, 0, 0)).isApprox(0.5 * R.col(0), 1e-8));
    CHECK(block.reaction("XMIN").isApprox(-force * R.col(0), 1e-8));
    CHECK(block.reaction("YMIN").norm() < 1e-7);
  }

  TEST_CASE("a prescribed displacement far beyond a cell's size is reached at once, and in time") {
    Solid bar(box_mesh<2>({1, 1}, {12, 2}), {}, NeoHooke{.mu = 10}, {.tolerance = 1e-10});
    bar.support("XMIN", Slide{});
    bar.support("YMIN", Slide{});
    bar.support("XMAX", Clamp{.y = false, .displacement = [](const Point& /*x*/, double time) {
                                return Point(0.1 * time - 0.3, 0, 0);
                              }});
    bar.solve();
    CHECK(bar.statistics().cuts == 0);
    CHECK(bar.reaction("XMAX").x() == near(10 * (0.7 - std::pow(0.7, -3)), 1e-8));
    bar.advance(5);
    CHECK(bar.reaction("XMAX").x() == near(10 * (1.2 - std::pow(1.2, -3)), 1e-8));
  }

  TEST_CASE("a column under its weight has a linear pressure, and its support carries the weight") {
    Solid column(box_mesh<2>({1, 4}, {1, 3}), {}, NeoHooke{}, {.tolerance = 1e-10});
    for (const char* wall : {"XMIN", "XMAX", "YMIN"}) column.support(wall, Slide{});
    column.set_body_force(Point(0, -0.5, 0));
    column.solve();
    CHECK(column.reaction("YMIN").y() == near(2.0, 1e-8));
    CHECK(column.results().at({0.2, 0.9, 0}, &MechanicalState::cauchy_stress)(1, 1) ==
          near(-0.5 * 3.1, 1e-8));
  }

  TEST_CASE("springs may vary in space, and dashpots set a speed") {
    Solid block(unit_box<2>(2), {}, NeoHooke{.mu = 1e6}, {.tolerance = 1e-7});
    block.support("YMIN", Slide{});
    block.support("YMAX", Dashpot{.normal = 9, .tangential = 40});
    block.pull("XMAX", Point(2, 0, 0));
    block.advance(3);
    CHECK(block.velocity().values()[0] == near(2.0 / 40, 1e-4));
    CHECK(block.reaction("YMAX").x() == near(-2.0, 1e-6));
    CHECK_FAILS(InputError, "free to move along (1, 0, 0)", block.solve());

    block.support("XMIN", Spring{.normal = [](const Point& x) { return 12 * x.y() * x.y(); }});
    block.solve();
    CHECK(block.displacement({0, 0.5, 0}).x() == near(2.0 / 4, 1e-4));
    CHECK(block.results().energies().springs == near(0.5, 1e-4));
  }

  TEST_CASE("a deforming spring pulls with J F⁻ᵀ u") {
    Solid block(unit_box<3>(1), {}, NeoHooke{}, {.elements = Elements::linear, .bulk_modulus = 10});
    const Eigen::Matrix3d F = Eigen::Matrix3d::Identity() + 0.3 * Noise().matrix();
    block.support("BOUNDARY", Clamp{.displacement = [&](const Point& x, double /*time*/) -> Point {
                    return F * x - x;
                  }});
    block.support("XMAX", DeformingSpring{3.0});
    block.solve();
    const Point u = F * Point(1, 0.5, 0.5) - Point(1, 0.5, 0.5);
    CHECK(block.reaction("XMAX").isApprox(-3 * F.determinant() * F.inverse().transpose() * u));
  }

  TEST_CASE("a free body is refused, or has its rigid motions removed") {
    Solid block(box_mesh<3>({2, 1, 1}, {2, 1, 1}), {}, ActiveStrain{NeoHooke{}},
                {.tolerance = 1e-10});
    block.activate(-0.2);
    CHECK_FAILS(InputError, "one of 6 rigid motions", block.solve());
    block.remove_rigid_motions();
    block.solve();
    CHECK(block.displacement({2, 0.5, 0.5}).isApprox(Point(-0.2, 0, 0), 1e-8));
    block.support("XMIN", Slide{});
    block.solve();
    CHECK(block.displacement({2, 0.5, 0.5}).isApprox(Point(-0.4, 0, 0), 1e-8));

    Solid hinged(unit_box<2>(1), {}, NeoHooke{});
    hinged.support("XMIN", Spring{.tangential = 1});
    hinged.support("YMIN", Clamp{.y = false});
    CHECK_FAILS(InputError, "free to turn about (0, 0, 1). Give it a support", hinged.solve());
  }

  TEST_CASE("laws differ by region, and parameters may be fields") {
    // Under a small shear stress, each layer shears by that stress over its own modulus.
    const Mesh<2> mesh =
        with_region(box_mesh<2>({1, 2}, {1, 14}), "TOP", [](const Point& x) { return x.y() >= 1; });
    const auto graded = [](const Point& x) {
      if (x.y() > 1) throw std::logic_error("asked outside its region");
      return ActiveStress{NeoHooke{.mu = 10 / (1 + x.y())}};
    };

    const Mesh<2> both = with_region(mesh, "BOTTOM", [](const Point& x) { return x.y() <= 1; });
    Solid layers(both, {}, MooneyRivlin{.c1 = 1, .c2 = 1},
                 {.elements = Elements::quadratic, .bulk_modulus = 100});
    layers.set_material("BOTTOM", graded);
    layers.support("YMIN", Clamp{});
    for (const char* wall : {"XMIN", "XMAX", "YMAX"}) layers.support(wall, Clamp{.x = false});
    layers.pull("YMAX", Point(1e-5, 0, 0));
    layers.solve();
    CHECK(layers.displacement({0.5, 1, 0}).x() == near(1e-5 * 0.15, 1e-5));
    CHECK(layers.displacement({0.5, 2, 0}).x() == near(1e-5 * (0.15 + 0.25), 1e-5));
    CHECK_FAILS(InputError, "both tension and strain",
                layers.set_material("TOP", ActiveStrain{NeoHooke{}}));
    CHECK_FAILS(InputError, "no region \"SCAR\"", layers.set_material("SCAR", NeoHooke{}));
  }

  TEST_CASE(
      "odd fibres are normalised, accepted where they do not matter, and refused where they do") {
    const Mesh<3> mesh = with_region(box_mesh<3>({2, 1, 1}, {2, 1, 1}), "SCAR",
                                     [](const Point& x) { return x.x() >= 1; });
    const auto tip = [&](double length, const Material& muscle, const Material& scar) {
      Solid bar(
          mesh, [length](const Point& x) { return Point(x.x() < 1 ? length : 0, 0, 0); }, muscle);
      bar.set_material("SCAR", scar);
      bar.support("XMIN", Clamp{});
      bar.press("XMAX", -1.0);
      bar.solve();
      return bar.displacement({2, 0, 0}).x();
    };
    const HolzapfelOgden one_axis{.a = 2, .a_s = 0, .a_fs = 0};
    CHECK(tip(2, one_axis, NeoHooke{}) == tip(1, one_axis, NeoHooke{}));
    CHECK_FAILS(InputError, "cell 6 (counted from 0)", tip(1, one_axis, one_axis));
    CHECK_FAILS(InputError, "the fibre there is zero", tip(1, one_axis, ActiveStress{NeoHooke{}}));
    CHECK_FAILS(InputError, "no sheet axis", tip(1, HolzapfelOgden{}, NeoHooke{}));
  }

  TEST_CASE("past its limit pressure a balloon names the last load, and stays there") {
    // A thick neo-Hooke tube in plane strain bears at most mu ln(outer / inner radius).
    const Mesh<2> ring = transformed(box_mesh<2>({1, 1}, {2, 12}), [](const Point& x) -> Point {
      return (10 + 2 * x.x()) * Point(std::cos(pi / 2 * x.y()), std::sin(pi / 2 * x.y()), 0);
    });
    Solid tube(ring, {}, NeoHooke{.mu = 10});
    tube.support("YMIN", Slide{});
    tube.support("YMAX", Slide{});
    tube.press("XMIN", 3.0);
    CHECK_FAILS(SolverError, "with 1.8", tube.solve());
    const double reached = tube.cavity("XMIN").pressure;
    CHECK(reached == near(10 * std::log(1.2), 0.02));
    CHECK(tube.reaction("YMIN").y() ==
          near(-reached * (10 + tube.displacement({10, 0, 0}).x()), 1e-4));
    tube.press("XMIN", 0.0);
    tube.solve();
    CHECK(tube.displacement().values().norm() < 0.01);
  }
}
