#include "support.hpp"

namespace {

/// A ventricle of few cells, whose tension follows the lumped one's elastance.
struct SmallPump {
  Mesh<3> mesh = ellipsoid_mesh({.spacing = 30, .layers = 1});
  Solid<3> wall{mesh,
                rule_based_fibres(mesh),
                ActiveStress{Guccione{.c = 3}, {.sheet = 0.3}},
                {.elements = Elements::equal_order, .tolerance = 1e-4}};

  explicit SmallPump(const ClosedLoop::Ventricle& ventricle) {
    wall.support("EPI", Pericardium{}.spring(LongAxis(mesh)));
    wall.support("BASE", valve_rings());
    wall.balance_cavity_load("BASE");
    wall.enclose("ENDO", ventricle);
    wall.solve();
  }

  void advance(int steps) {
    const Chamber twitch{70 * kPa, 0, 0.2, 0.34, 0.17};
    for (int k = 0; k < steps; ++k) {
      wall.activate(twitch.elastance((wall.time() + 20) / 800));
      wall.advance(20);
    }
  }
};

ClosedLoop settled_loop() {
  ClosedLoop loop({.phase = 0.8});
  loop.settle();
  return loop;
}

}  // namespace

TEST_SUITE("coupling") {
  // The references are from SciPy's LSODA at a tolerance of 1e-9.
  TEST_CASE("the closed loop reaches its limit cycle, and keeps its blood") {
    ClosedLoop loop;
    CHECK(loop.blood_volume() == near(3025 * mL));
    SUBCASE("beat by beat") { loop.advance(20 * 800 * ms); }
    SUBCASE("at once") {
      loop.settle();
      CHECK(loop.time() == 0);
      CHECK(!loop.change());
      loop.advance(800 * ms);
      CHECK(*loop.change() < 1e-5);
    }
    const PumpMeasures left = measure_pump(loop.last_beat(), "lv_");
    const PumpMeasures right = measure_pump(loop.last_beat(), "rv_");
    CHECK(left.end_diastolic_volume == near(121.69 * mL, 2e-3));
    CHECK(left.end_systolic_volume == near(48.81 * mL, 2e-3));
    CHECK(left.peak_pressure == near(126.35 * mmHg, 2e-3));
    CHECK(right.end_diastolic_volume == near(150.67 * mL, 2e-3));
    CHECK(right.end_systolic_volume == near(77.78 * mL, 2e-3));
    CHECK(right.peak_pressure == near(43.48 * mmHg, 2e-3));
    CHECK(loop.blood_volume() == near(3025 * mL, 1e-12));
  }

  TEST_CASE("a closed loop stays stable without inertia, whatever step is asked for") {
    ClosedLoopOptions options{.step = 400 * ms};
    options.pulmonary_veins.inertance = 0;
    options.pulmonary_veins.resistance = 0.0015 * mmHg * second / mL;
    ClosedLoop coarse(options);
    options.step = 0.2 * ms;
    ClosedLoop fine(options);
    for (ClosedLoop* loop : {&coarse, &fine}) loop->advance(4000 * ms);
    CHECK(measure_pump(coarse.last_beat(), "lv_").stroke_volume ==
          near(measure_pump(fine.last_beat(), "lv_").stroke_volume, 0.02));
    CHECK_FAILS(InputError, "unstable at steps of 20 ms", SmallPump(fine.left()).advance(1));
  }

  TEST_CASE("a wall in a closed loop keeps the blood, and settles in few beats") {
    for (const bool left : {true, false}) {
      CAPTURE(left);
      ClosedLoop loop = settled_loop();
      SmallPump pump(left ? loop.left() : loop.right());
      const double blood = loop.blood_volume();
      CHECK_FAILS(InputError, "Advance the wall", loop.advance(1));
      CHECK_FAILS(InputError, "one whole period", loop.settle());
      pump.advance(40);
      CHECK(*loop.change() > 0.05);
      for (int beat = 0; beat < 3; ++beat) {
        loop.settle();
        pump.advance(40);
      }
      CHECK(*loop.change() < 0.02);
      const Table beat = loop.last_beat();
      CHECK(beat[left ? "lv_volume_ml" : "rv_volume_ml"].back() * mL ==
            near(pump.wall.cavity("ENDO").volume, 1e-14));
      CHECK(measure_pump(beat, "lv_").stroke_volume ==
            near(measure_pump(beat, "rv_").stroke_volume, 0.03));
      CHECK(loop.blood_volume() == near(blood, 1e-13));
      CHECK(std::abs(pump.wall.cavity_leak("ENDO")) < 1e-2 * pump.wall.cavity("ENDO").volume);
    }
  }

  TEST_CASE("a closed loop resumes with its wall, and refuses another patient") {
    const auto run = [](ClosedLoop loop, bool resume) {
      SmallPump pump(loop.left());
      Checkpoint checkpoint(scratch("loop.checkpoint"));
      checkpoint.add("wall", pump.wall);
      if (resume) {
        checkpoint.load();
      } else {
        pump.advance(15);
        checkpoint.save();
      }
      pump.advance(25);
      loop.settle();
      pump.advance(2);
      return loop.last_beat()["aorta_pressure_mmhg"];
    };
    const std::vector<double> unbroken = run(settled_loop(), false);
    CHECK(run(settled_loop(), true) == unbroken);
    CHECK_FAILS(InputError, "circulation has other parameters",
                run(ClosedLoop({.period = 700}), true));
  }

  TEST_CASE("a closed loop names what is wrong") {
    ClosedLoopOptions options;
    options.right_atrium.relaxation = 0.9;
    CHECK_FAILS(InputError, "right atrium: 1 - contraction - relaxation", ClosedLoop(options));
    CHECK_FAILS(InputError, "period", ClosedLoop({.period = 0}));
    ClosedLoop loop;
    static_cast<void>(loop.right());
    CHECK_FAILS(InputError, "only for those that are enclosed", SmallPump(loop.left()).advance(2));
  }

  TEST_CASE("the measures of an elliptic loop") {
    Table beat{"time_ms", "pressure_mmhg", "volume_ml"};
    for (int t = 0; t < 1000; ++t)
      beat.add_row(
          {1.0 * t, 60 + 50 * std::sin(2 * pi * t / 1000), 90 + 30 * std::cos(2 * pi * t / 1000)});
    const PumpMeasures pump = measure_pump(beat);
    CHECK(pump.ejection_fraction == near(0.5));
    CHECK(pump.stroke_volume == near(60 * mL));
    CHECK(pump.stroke_work / joule == near(pi * (50 * 133.322) * 30e-6, 1e-4));
    CHECK(pump.peak_pressure_rate == near(2 * pi * 50 * mmHg / second, 1e-4));
  }
}
