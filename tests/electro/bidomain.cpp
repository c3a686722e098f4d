#include "tissue_support.hpp"

TEST_SUITE("electro") {
  TEST_CASE("with equal anisotropy ratios a bidomain is a monodomain, also when it deforms") {
    const BidomainConductivity sigma{{0.3, 0.1}, {0.6, 0.2}};
    const Mesh<2> mesh = box_mesh<2>({5, 5}, 0.25);
    const auto run = [&](Tissue<2>& tissue) {
      tissue.stimulate({Sphere{Point::Zero(), 2}});
      tissue.advance(3);
      tissue.deform(interpolate(tissue.space().with_components(3), [](const Point& x) {
                      return Point(0.1 * x.y(), -0.1 * x.y(), 0);
                    }).values());
      tissue.advance(3);
    };
    for (TissueOptions options :
         std::vector<TissueOptions>{{.mass = Mass::lumped}, {}, {.splitting = Splitting::strang}}) {
      options.tolerance = 1e-9;
      options.warn = {};
      Monodomain one(mesh, Fibres(Point(2, 1, 0)), BuenoOrovio{}, sigma.monodomain(), options);
      Bidomain two(mesh, Fibres(Point(2, 1, 0)), BuenoOrovio{}, sigma, options);
      run(one);
      run(two);
      const Field<2> v = one.potential();
      CHECK(v.values().maxCoeff() - v.values().minCoeff() > 90);
      CHECK(two.potential().values().isApprox(v.values(), 1e-6));
      CHECK(two.membrane_current().isApprox(one.membrane_current(), 1e-5));
      const double mean =
          integrate(
              over_cells(mesh), [&](const IntegrationPoint& at) { return v.value(at); }, 1) /
          25;
      CHECK(two.extracellular_potential().values().isApprox(
          ((mean - v.values().array()) / 3).matrix(), 1e-6));
    }
  }

  TEST_CASE("a bidomain in a bath converges at second order to a manufactured solution") {
    // Tissue for x < 1, and bath up to x = 2. All is a function of x times cos(pi y) sin(t).
    const Conductivity in{0.9, 0.2};
    const Conductivity out{0.7, 0.5};
    const double bath = 1.3;
    const auto phi = [&](double x) {
      return x <= 1 ? x * x : 1 + out.fibre / bath * (x - 1) * (3 - x);
    };
    const auto v = [&](double x) { return std::cos(pi * x) - x * x; };
    const auto leak = [&](double x) { return pi * pi * (in.fibre + in.sheet) * std::cos(pi * x); };
    const auto wave = [](const Point& x, double t) { return std::cos(pi * x.y()) * std::sin(t); };
    const auto errors = [&](int cells, Mass mass) {
      const Mesh<2> mesh =
          with_region(with_region(box_mesh<2>({2, 1}, {2 * cells, cells}), "tissue", left_of(1)),
                      "bath", Box(Point(1, 0, 0), Point(2, 1, 0)));
      Bidomain tissue(mesh, {}, Capacitor{}, {in, out},
                      {.step = 0.2 / square(1.0 * cells),
                       .mass = mass,
                       .tolerance = 1e-8,
                       .surface_to_volume = 100,
                       .warn = {}});
      tissue.set_bath("bath", bath);
      tissue.ground([](const Point& x) { return std::abs(x.y() - 0.5) < 1e-9; });
      tissue.stimulate({.where = "tissue", .current = [&](const Point& x, double t) {
                          return v(x.x()) * wave(x, t + pi / 2) + leak(x.x()) * wave(x, t);
                        }});
      tissue.stimulate_extracellular(
          {.where = "tissue", .current = [&](const Point& x, double t) {
             return (leak(x.x()) - 2 * out.fibre + out.sheet * pi * pi * phi(x.x())) * wave(x, t);
           }});
      tissue.stimulate_extracellular({.where = "bath", .current = [&](const Point& x, double t) {
                                        return (2 * out.fibre + bath * pi * pi * phi(x.x())) *
                                               wave(x, t);
                                      }});
      tissue.advance(0.2);
      return Eigen::Array2d(nodal_error(
                                tissue.potential(),
                                [&](const Point& x) { return v(x.x()) * wave(x, 0.2); }, "tissue"),
                            nodal_error(tissue.extracellular_potential(),
                                        [&](const Point& x) { return phi(x.x()) * wave(x, 0.2); }));
    };
    for (const Mass mass : {Mass::lumped, Mass::consistent}) {
      const Eigen::Array2d rates = (errors(8, mass) / errors(16, mass)).log() / std::log(2.0);
      CHECK(rates[0] == near(2, 0.1));
      CHECK(rates[1] == near(2, 0.1));
    }
  }

  TEST_CASE("a field polarises passive tissue as the cable equation says") {
    // In the end no current flows inside the cells, so V falls where phi rises.
    const auto run = [](const auto& apply) {
      Bidomain tissue(box_mesh<2>({1, 0.25}, {8, 2}), {}, Capacitor{}, {{0.2, 0.2}, {0.5, 0.5}},
                      {.step = 1, .tolerance = 1e-10});
      apply(tissue);
      tissue.advance(30);
      CHECK(nodal_error(tissue.potential(), [](const Point& x) { return 8 * (x.x() - 0.5); }) <
            1e-6);
      return tissue.extracellular_potential().values()[0];
    };
    CHECK(run([](auto& tissue) {
            tissue.stimulate_extracellular({.where = "XMIN", .duration = 30, .flux = 4});
            tissue.stimulate_extracellular({.where = "XMAX", .duration = 30, .flux = -4});
          }) == near(4, 1e-6));
    CHECK(run([](auto& tissue) {
            tissue.ground("XMIN");
            tissue.stimulate_extracellular({.where = "XMAX", .duration = 30, .potential = -8});
          }) == 0);
    CHECK_FAILS(InputError, "net current of 1 µA", run([](auto& tissue) {
                  tissue.stimulate_extracellular({.where = "XMIN", .flux = 4});
                }));
  }

  TEST_CASE("the block preconditioner keeps the iterations nearly flat") {
    const auto iterations = [](int cells) {
      Bidomain tissue(box_mesh<2>({2, 2}, {cells, cells}), Fibres(Point(1, 1, 0)), Capacitor{},
                      {{0.17, 0.019}, {0.62, 0.24}}, {.step = 0.5, .tolerance = 1e-6});
      tissue.stimulate({Sphere{Point::Zero(), 1}});
      tissue.advance(0.5);
      return static_cast<double>(tissue.statistics().linear_iterations);
    };
    // Those of a diagonal preconditioner would double with each halving.
    CHECK(iterations(128) < 1.5 * iterations(32));
  }

  TEST_CASE("a bidomain reaches given velocities on a coarse mesh") {
    Bidomain tissue(box_mesh<2>({30, 1}, 1.0), {}, BuenoOrovio{},
                    {{0.17, 0.019}, {0.62, 0.24}, ConductionVelocity{0.6, 0.3}});
    tissue.stimulate({left_of(2)});
    CHECK(wave_speed(tissue, {10, 0, 0}, {25, 0, 0}) == near(0.6, 0.03));
  }
}
