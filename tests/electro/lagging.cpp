// What a tissue saves by solving for φ, and by assembling, less often than it steps.

#include "tissue_support.hpp"

namespace {

/// An oblique wave, whose two domains have the unequal anisotropy of Roth (1997). A bath may lie
/// along its top.
Bidomain<2> oblique_wave(TissueOptions options, std::optional<int> interval, bool bath = false) {
  options.elliptic_interval = interval;
  options.warn = {};
  const Mesh<2> mesh =
      with_region(box_mesh<2>({6, 5}, 0.25), "bath", Box(Point(0, 4, 0), Point(6, 5, 0)));
  Bidomain tissue(mesh, Fibres(Point(2, 1, 0)), BuenoOrovio{}, {{0.4, 0.08}, {0.4, 0.25}}, options);
  if (bath) tissue.set_bath("bath", 2.0);
  tissue.stimulate({Sphere{Point::Zero(), 2}});
  return tissue;
}

double largest_difference(const Field<2>& a, const Field<2>& b) {
  return (a.values() - b.values()).lpNorm<Eigen::Infinity>();
}

Vector stretch_along_x(const Tissue<2>& tissue, double strain) {
  return interpolate(tissue.space().with_components(3),
                     [&](const Point& x) { return Point(strain * x.x(), 0, 0); })
      .values();
}

}  // namespace

TEST_SUITE("electro") {
  TEST_CASE("a lagged extracellular potential gives the wave of the coupled bidomain") {
    for (const TissueOptions& options :
         std::vector<TissueOptions>{{.step = 0.04, .mass = Mass::lumped},
                                    {.step = 0.1, .mass = Mass::lumped},
                                    {.step = 0.04}}) {
      for (const bool bath : {false, true}) {
        CAPTURE(options.step);
        CAPTURE(bath);
        Bidomain<2> coupled = oblique_wave(options, {}, bath);
        Bidomain<2> lagged = oblique_wave(options, 4, bath);
        coupled.advance(20);
        lagged.advance(20);
        const double last = coupled.last_activation().value_or(0.0);
        REQUIRE(last > 5);
        CHECK(largest_difference(lagged.activation_time(), coupled.activation_time()) <
              0.005 * last);
      }
    }
    // The monodomain, whose matrix it steps, is much farther off.
    const TissueOptions options{.step = 0.04, .mass = Mass::lumped, .warn = {}};
    Bidomain<2> lagged = oblique_wave(options, 4);
    Monodomain plain(lagged.mesh(), Fibres(Point(2, 1, 0)), BuenoOrovio{},
                     BidomainConductivity{{0.4, 0.08}, {0.4, 0.25}}.monodomain(), options);
    plain.stimulate({Sphere{Point::Zero(), 2}});
    plain.advance(20);
    lagged.advance(20);
    CHECK(largest_difference(plain.activation_time(), lagged.activation_time()) >
          0.015 * lagged.last_activation().value_or(HUGE_VAL));
    CHECK(lagged.statistics().linear_solves < lagged.statistics().steps / 3);
    CHECK_FAILS(InputError, "elliptic_interval", oblique_wave({}, 0));
  }

  TEST_CASE("a shock is fully coupled, whatever the interval") {
    const auto shocked = [](std::optional<int> interval) {
      Bidomain<2> tissue = oblique_wave({}, interval);
      tissue.ground("XMAX");
      tissue.stimulate_extracellular({.where = "XMIN", .flux = -20});
      tissue.advance(1.5);
      return tissue.potential().values();
    };
    CHECK(shocked(4) == shocked({}));
  }

  TEST_CASE("a lagged bidomain resumes, and undoes a step, with the same bits") {
    Bidomain<2> first = oblique_wave({}, 4);
    first.advance(3.05);
    Checkpoint(scratch("lagged")).add("tissue", first).save();
    Bidomain<2> resumed = oblique_wave({}, 4);
    Checkpoint(scratch("lagged")).add("tissue", resumed).load();
    {
      const PendingStep dropped = first.begin_step();
      first.advance(0.3);
    }
    first.advance(2);
    resumed.advance(2);
    CHECK(resumed.potential().values() == first.potential().values());
  }

  TEST_CASE("the conductivity lags a small strain only while the step has grown") {
    const auto make = [] {
      Monodomain tissue(
          box_mesh<2>({4, 2}, 0.25), {}, Capacitor{}, Diffusivity{1e-3, 1e-3},
          {.adaptive_step = 1, .mass = Mass::lumped, .warn = {}, .quiet_shortcuts = true});
      tissue.set_state("potential", [](const Point& x) { return std::cos(pi * x.x() / 4); });
      tissue.stimulate({.start = 20, .current = 0});
      tissue.deform(stretch_along_x(tissue, 0.0));
      return tissue;
    };
    // A strain e along the gradient divides the current by 1 + e.
    Monodomain<2> tissue = make();
    const auto strain_seen_by = [](Monodomain<2>& some) {
      Monodomain<2> undeformed = some;
      undeformed.set_state("potential", [](const Point& x) { return std::cos(pi * x.x() / 4); });
      const double current = undeformed.membrane_current().norm();
      undeformed.deform(stretch_along_x(some, 0.0));
      return undeformed.membrane_current().norm() / current - 1;
    };
    tissue.deform(stretch_along_x(tissue, 0.01));
    CHECK(strain_seen_by(tissue) == near(0.01, 1e-6));
    tissue.advance(5);
    tissue.deform(stretch_along_x(tissue, 0.02));
    CHECK(strain_seen_by(tissue) == near(0.01, 1e-6));
    CHECK(tissue.positions().back().x() == near(4 * 1.02));
    tissue.deform(stretch_along_x(tissue, 0.1));
    tissue.deform(stretch_along_x(tissue, 0.11));
    CHECK(strain_seen_by(tissue) == near(0.1, 1e-6));

    Checkpoint(scratch("lagging")).add("tissue", tissue).save();
    Monodomain<2> resumed = make();
    Checkpoint(scratch("lagging")).add("tissue", resumed).load();
    CHECK(resumed.membrane_current() == tissue.membrane_current());
    tissue.advance(16);  // into the stimulus
    CHECK(strain_seen_by(tissue) == near(0.11, 1e-6));
  }

  TEST_CASE("tiny elements neither slow nor spoil steps that have grown") {
    const Mesh<1> mesh = transformed(box_mesh<1>({10}, {100}), [](const Point& x) -> Point {
      const bool is_squeezed = std::abs(x.x() - 3.1) < 0.15;  // three nodes
      return is_squeezed ? Point(3.1 + 0.03 * (x.x() - 3.1), 0, 0) : x;
    });
    const auto cosine = [](const Point& x) { return std::cos(pi * x.x() / 10); };
    Monodomain tissue(mesh, {}, Capacitor{}, Diffusivity{0.01, 0.01},
                      {.step = 0.005,
                       .adaptive_step = 0.4,
                       .mass = Mass::lumped,
                       .warn = {},
                       .quiet_shortcuts = true});
    tissue.set_state("potential", cosine);
    tissue.advance(200);
    CHECK(tissue.statistics().linear_solves == 0);  // unscaled, it would be implicit
    const double decay = std::exp(-0.01 * square(pi / 10) * 200);
    // The mass may gain 1 %, and the loss of amplitude can err by as much.
    CHECK(nodal_error(tissue.potential(), [&](const Point& x) { return decay * cosine(x); }) <
          0.01 * (1 - decay));
  }

  TEST_CASE("quiet steps without sub-steps keep the duration of an action potential") {
    const auto duration = [](bool shortcuts) {
      Monodomain tissue(box_mesh<1>({4}, 0.2), {}, BuenoOrovio{}, Conductivity{0.16, 0.16},
                        {.step = 0.1,
                         .adaptive_step = 1,
                         .mass = Mass::lumped,
                         .warn = {},
                         .quiet_shortcuts = shortcuts});
      tissue.stimulate({left_of(1.5)});
      tissue.advance(400);
      return tissue.action_potential_duration().values()[20];
    };
    CHECK(duration(true) != duration(false));
    CHECK(duration(true) == near(duration(false), 0.005));  // as for any adaptive step
  }
}
