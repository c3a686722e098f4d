#include "support.hpp"

namespace {

/// A clamped block of 25,000 unknowns, which a pressure shears and squeezes.
struct LargeBlock {
  std::shared_ptr<ReusedFactorisation> solver;
  Solid<3> solid;

  LargeBlock(Elements elements, double bulk_modulus,
             std::shared_ptr<ReusedFactorisation> linear = std::make_shared<ReusedFactorisation>())
      : solver(std::move(linear)),
        solid(box_mesh<3>({22, 22, 2}, {29, 29, 1}), {}, NeoHooke{.mu = 10},
              {.elements = elements,
               .bulk_modulus = bulk_modulus,
               .tolerance = 1e-6,
               .linear_solver = solver}) {
    solid.support("ZMIN", Clamp{});
    solid.press("ZMAX", [](double time) { return 0.01 * time; });
  }

  [[nodiscard]] Vector step() {
    solid.advance(1);
    return solid.displacement().values();
  }
};

/// MUMPS, once linked, serves every size.
bool has_multigrid() { return detail::linked_factorisation == nullptr; }

}  // namespace

TEST_SUITE("mechanics") {
  TEST_CASE("multigrid gives a large wall the solution of the exact factor") {
    for (const Elements elements : {Elements::taylor_hood, Elements::quadratic}) {
      LargeBlock block(elements, 200);
      LargeBlock exact(
          elements, 200,
          std::make_shared<ReusedFactorisation>(std::make_unique<SupernodalFactorisation>()));
      const Vector u = block.step();
      CHECK((u - exact.step()).norm() < 1e-4 * u.norm());
      CHECK(block.solver->uses_multigrid() == has_multigrid());
      CHECK_FALSE(exact.solver->uses_multigrid());
      CHECK(block.solver->factorisations() == 1);
    }
  }

  TEST_CASE("multigrid gives way to the exact factor where linear elements lock") {
    LargeBlock block(Elements::quadratic, 1e5);
    LargeBlock exact(Elements::quadratic, 1e5,
                     std::make_shared<ReusedFactorisation>(ReuseOptions{.multigrid = false}));
    const Vector u = exact.step();
    CHECK((block.step() - u).norm() < 1e-4 * u.norm());
    CHECK(exact.solver->factorisations() == 1);
    CHECK(block.solid.statistics().cuts == 0);
    CHECK_FALSE(block.solver->uses_multigrid());
    CHECK(block.solver->factorisations() == (has_multigrid() ? 2 : 1));
  }

  TEST_CASE("the thresholds of the linear solver are options") {
    const auto solved = [](const ReuseOptions& options) {
      const auto solver = std::make_shared<ReusedFactorisation>(options);
      Solid block(unit_box<3>(3), {}, NeoHooke{}, {.linear_solver = solver});
      block.support("ZMIN", Clamp{});
      block.press("ZMAX", 1 * kPa);
      block.solve();
      return std::tuple(solver, block.displacement().values(),
                        block.statistics().newton_iterations);
    };
    const auto [usual, u, iterations] = solved({});
    CHECK_FALSE(usual->uses_multigrid());
    CHECK(usual->factorisations() < iterations);
    const auto [early, v, ignored] =
        solved({.multigrid = true, .multigrid_above = 100, .multigrid_limit = 10});
    CHECK(early->uses_multigrid());
    CHECK((v - u).norm() < 1e-4 * u.norm());
    const auto [eager, w, solves] = solved({.refactor_cost = 0});
    CHECK(eager->factorisations() == solves);
    CHECK((w - u).norm() < 1e-4 * u.norm());
    CHECK_FAILS(InputError, "max_iterations",
                ReusedFactorisation(ReuseOptions{.max_iterations = 0}));
  }

  TEST_CASE("a wall on multigrid resumes to the same bits, on another number of threads") {
    LargeBlock first(Elements::taylor_hood, 200);
    first.solid.advance(1);
    Checkpoint(scratch("block")).add("wall", first.solid).save();
    LargeBlock resumed(Elements::taylor_hood, 200);
    Checkpoint(scratch("block")).add("wall", resumed.solid).load();
    const Vector unbroken = first.step();
    const int usual = thread_count();
    set_thread_count(1);
    CHECK(resumed.step() == unbroken);
    set_thread_count(usual);
    CHECK(resumed.solver->uses_multigrid() == has_multigrid());
  }
}
