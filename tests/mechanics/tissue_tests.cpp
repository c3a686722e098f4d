#include "support.hpp"

TEST_SUITE("mechanics") {
  TEST_CASE("tissue tests match closed forms") {
    const Material rubber = NeoHooke{.mu = 7};
    CHECK(uniaxial_test(rubber, Axis::sheet, 1.3).cauchy_stress()(1, 1) ==
          near(7 * (1.69 - 1 / 1.3)));
    CHECK(biaxial_test(rubber, 1.2, 1.1).first_piola()(0, 0) ==
          near(7 * (1.2 - 1 / (square(1.32) * 1.2))));

    const Material muscle = HolzapfelOgden{};
    const std::map<std::string, double> published{{"fs", 14.6766}, {"fn", 12.7927}, {"sf", 3.3460},
                                                  {"sn", 1.4620},  {"nf", 0.2192},  {"ns", 0.2192}};
    for (const auto& entry : published)
      CHECK(std::abs(shear_test(muscle, entry.first, 0.5) - entry.second) < 1e-4);
    CHECK_FAILS(InputError, "\"ff\" is no mode", shear_test(muscle, "ff", 0.1));

    // Squeezed along the fibre, the tissue spreads where no sheets hold it, and its sides stay
    // free.
    const MechanicalState squeezed = uniaxial_test(muscle, Axis::fibre, 0.8);
    CHECK(squeezed.F(2, 2) > squeezed.F(1, 1) + 0.1);
    CHECK(squeezed.cauchy_stress().bottomRows(2).norm() < 1e-10);
  }

  TEST_CASE("a fit recovers known parameters, and keeps to its bounds") {
    std::vector<Measurement> data;
    for (const double s : {0.7, 1.2, 1.6, 2.0}) {
      data.push_back(
          {[s](const Material& m) { return uniaxial_test(m, Axis::fibre, s).fibre_stress(); },
           2 * (3 + 5 / s) * (s * s - 1 / s)});
    }
    const Fit<MooneyRivlin> free =
        fit(MooneyRivlin{1, 1}, {{&MooneyRivlin::c1}, {&MooneyRivlin::c2}}, data);
    CHECK(free.converged);
    CHECK(free.law.c1 == near(3.0, 1e-6));
    CHECK(free.law.c2 == near(5.0, 1e-6));

    const Fit<MooneyRivlin> bound =
        fit(MooneyRivlin{1, 1}, {{&MooneyRivlin::c1}, {&MooneyRivlin::c2, 0, 4}}, data);
    CHECK(bound.law.c2 <= 4.0);
    CHECK(bound.law.c2 == near(4.0, 1e-4));
    CHECK_FAILS(InputError, "not strictly between",
                fit(MooneyRivlin{1, 9}, {{&MooneyRivlin::c2, 0, 4}}, data));
  }
}
