#include "manufactured.hpp"
#include "support.hpp"

namespace {

template <int Dim>
Eigen::Array3d convergence_rates(int n, Elements elements) {
  using Problem = manufactured::Problem<Dim>;
  return (Problem::errors(Problem::solved(n, elements)) /
          Problem::errors(Problem::solved(2 * n, elements)))
             .log() /
         std::log(2.0);
}

/// The tip deflection of a slender, nearly incompressible cantilever, over that of beam theory.
double cantilever_ratio(Elements elements) {
  constexpr double load = 1e-6;
  Solid beam(box_mesh<2>({10, 1}, {80, 8}), {}, NeoHooke{.mu = 10},
             {.elements = elements, .bulk_modulus = 1e5});
  beam.support("XMIN", Clamp{});
  beam.pull("XMAX", Point(0, load, 0));
  beam.solve();
  return beam.displacement({10, 0.5, 0}).y() /
         (load * 1000 / (3 * 40.0 / 12));  // in plane strain E is 4 mu
}

}  // namespace

TEST_SUITE("mechanics") {
  TEST_CASE("Taylor-Hood converges at the rates of theory in three dimensions") {
    const Eigen::Array3d rates = convergence_rates<3>(3, Elements::taylor_hood);
    CAPTURE(rates);
    // On meshes this coarse the rates still drift; a lost order misses by 1.
    CHECK(std::abs(rates[0] - 3) < 0.4);
    CHECK(std::abs(rates[1] - 2) < 0.4);
    CHECK(rates[2] > 1.8);
  }

  TEST_CASE("the linear pairs converge at first order") {
    for (const Elements elements : {Elements::three_field, Elements::equal_order}) {
      const Eigen::Array3d rates = convergence_rates<2>(16, elements);
      CAPTURE(rates);
      CHECK(std::abs(rates[0] - 2) < 0.2);
      CHECK(std::abs(rates[1] - 1) < 0.2);
      CHECK(rates[2] > 0.9);
    }
  }

  TEST_CASE("linear displacement alone locks, and the others do not") {
    CHECK(cantilever_ratio(Elements::linear) < 0.05);
    CHECK(cantilever_ratio(Elements::quadratic) == near(1.0, 0.03));
    CHECK(cantilever_ratio(Elements::taylor_hood) == near(1.0, 0.01));
    CHECK(cantilever_ratio(Elements::three_field) == near(1.0, 0.1));
    CHECK(cantilever_ratio(Elements::equal_order) == near(1.0, 0.1));
  }

  TEST_CASE("every discretisation passes the patch test, and reports its stresses") {
    for (const Elements elements : {Elements::linear, Elements::quadratic, Elements::taylor_hood,
                                    Elements::three_field, Elements::equal_order}) {
      Noise noise;
      const Eigen::Matrix3d F = Eigen::Matrix3d::Identity() + 0.2 * noise.matrix();
      const Point f = noise.rotation().col(0);
      Solid block(unit_box<3>(2), Fibres(f), NeoHooke{.mu = 10},
                  {.elements = elements, .bulk_modulus = 80, .tolerance = 1e-11});
      block.support("BOUNDARY",
                    Clamp{.displacement = [&](const Point& x, double /*time*/) -> Point {
                      return F * x - x;
                    }});
      block.solve();

      const double J = F.determinant();
      const Eigen::Matrix3d I = Eigen::Matrix3d::Identity();
      const Eigen::Matrix3d B = std::pow(J, -2.0 / 3) * F * F.transpose();
      const Eigen::Matrix3d cauchy = 10 / J * (B - B.trace() / 3 * I) + 80 * (J - 1) * I;
      const SolidResults<3> results = block.results();
      CHECK(results.at({0.3, 0.6, 0.8}, &MechanicalState::cauchy_stress).isApprox(cauchy, 1e-8));
      CHECK(results.at({0.3, 0.6, 0.8}, &MechanicalState::green_strain)
                .isApprox(0.5 * (F.transpose() * F - I), 1e-8));
      CHECK(results.field(&MechanicalState::fibre_stretch, "stretch").values()[5] ==
            near((F * f).norm(), 1e-8));
      CHECK(results.energies().elastic == near(5 * (B.trace() - 3) + 40 * square(J - 1), 1e-8));
      CHECK(block.pressure().values()[3] == near(80 * (1 - J), 1e-8));
    }
    Solid loose(unit_box<2>(1), {}, NeoHooke{}, {.elements = Elements::quadratic});
    CHECK_FAILS(InputError, "Nothing keeps the solid's volume", loose.solve());
  }
}
