#include "parts.hpp"

namespace {

template <int Dim>
void add_state(Findings& found, const Solid<Dim>& solid) {
  found.add(solid.displacement());
  found.add(solid.pressure());
  found.add("energy", solid.results().energies().total());
  found.add("unknowns", static_cast<double>(solid.unknowns()));
}

/// A sheet and its wave on two meshes, whose parts match only if one is cut like the other.
template <template <int> class Scheme, class TissueType, class Conduction>
void check_coupling(const Conduction& conduction, const Contraction& contraction) {
  check_all_cuts(1e-5, [&](Cut cut, Findings& found) {
    const Fibres fibres(Point(3, 1, 0), Point::UnitY());
    TissueType tissue(
        cut_box<2>(cut, {4, 2}, {9, 5}), fibres, AlievPanfilov{}, conduction,
        {.step = 0.5,
         .tolerance = 1e-10,
         .feedback = {.volume = true, .stretch_current = StretchCurrent{}, .stress_assisted = 1e-3},
         .warn = {}});
    tissue.stimulate({.where = Sphere{Point::Zero(), 1.6}, .current = 60});
    // No centre of a tissue's cell lies on an edge of this mesh, where the stress jumps.
    Solid wall(cut_box<2>(cut, {4, 2}, {4, 2}), fibres,
               ActiveStress{NeoHooke{.mu = 5}, {.sheet = 0.3}}, {.tolerance = 1e-9});
    wall.support("XMIN", Clamp{});
    Scheme<2> heart(tissue, wall, contraction, {.step = 1});
    heart.advance(4);
    for (const Field<2>& field : heart.fields()) found.add(field);
  });
}

}  // namespace

TEST_SUITE("cluster") {
  TEST_CASE("every discretisation of a solid, with its supports and loads") {
    using enum Elements;
    for (const Elements elements : {taylor_hood, linear, quadratic, three_field, equal_order}) {
      CAPTURE(elements);
      check_all_cuts(1e-7, [&](Cut cut, Findings& found) {
        const Mesh<3> mesh = with_region(cut_box<3>(cut, {4, 1, 1}, {4, 2, 2}), "active",
                                         Box(Point(3, 0, 0), Point(4, 1, 1)));
        Solid solid(mesh, {}, NeoHooke{.mu = 5},
                    {.elements = elements, .bulk_modulus = 200, .density = 1, .tolerance = 1e-10});
        solid.set_material("active", ActiveStress{NeoHooke{.mu = 8}});
        solid.support("XMIN", Clamp{.displacement = Point(0.1, 0, 0)});
        solid.support("ZMIN", Slide{});
        solid.support("XMAX", DeformingSpring{0.5});
        solid.support("YMAX", Dashpot{1, 1});
        solid.press("YMIN", 0.05);
        solid.pull("ZMAX", Point(0.1, 0, 0));
        solid.activate(2);
        solid.solve();
        solid.activate(3);
        solid.advance(0.5);
        add_state(found, solid);
        found.add("reaction", solid.reaction("XMIN"));
        found.add("tip", solid.displacement({4, 1, 1}));
        found.add("stress", solid.results().at({3.7, 0.2, 0.6}, &MechanicalState::fibre_stress));
      });
    }
  }

  TEST_CASE("a free ventricle with a cavity") {
    check_all_cuts(1e-6, [](Cut cut, Findings& found) {
      const Mesh<3> mesh =
          cut_mesh(cut, [] { return ellipsoid_mesh({.spacing = 30, .layers = 1}); });
      Solid wall(mesh, rule_based_fibres(mesh), ActiveStress{NeoHooke{.mu = 20}},
                 {.tolerance = 1e-9});
      wall.remove_rigid_motions();
      wall.balance_cavity_load("BASE");
      wall.enclose("ENDO", Windkessel{});
      wall.solve();
      wall.activate(8);
      wall.advance(10);
      add_state(found, wall);
      found.add("pressure", wall.cavity("ENDO").pressure);
      found.add("volume", wall.cavity("ENDO").volume);
      found.add("thickness", measure_shape(wall.displacement()).wall_thickness);
    });
  }

  TEST_CASE("an unloaded ventricle in a closed loop") {
    check_all_cuts(1e-5, [](Cut cut, Findings& found) {
      const Mesh<3> image =
          cut_mesh(cut, [] { return ellipsoid_mesh({.spacing = 30, .layers = 1}); });
      const auto build = [](const Mesh<3>& mesh, const Fibres& fibres, double /*stiffness*/) {
        Solid wall(mesh, fibres, ActiveStress{NeoHooke{.mu = 20}},
                   {.elements = Elements::equal_order, .tolerance = 1e-9});
        wall.support("EPI", Pericardium{}.spring(LongAxis(mesh)));
        wall.support("BASE", valve_rings());
        return wall;
      };
      const Unloaded rest = unload(image, rule_based_fibres(image), build, {{"ENDO", 1}});
      ClosedLoop loop;
      Solid wall = build(rest.mesh, rest.fibres, 1);
      wall.enclose("ENDO", loop.left());
      wall.solve();
      const Field<3> filled = wall.displacement();
      wall.activate(8);
      wall.advance(10);
      found.add("pressure", loop.last_beat()["lv_pressure_mmhg"].back());
      found.add("place", rest.position({28, 0, 0}));
      found.add("strain",
                AhaSegments(rest.mesh).motion(filled, wall.displacement()).global_longitudinal);
    });
  }

  TEST_CASE("staggered coupling, with a smoothed signal") {
    check_coupling<Staggered, Monodomain<2>>(
        Conductivity{0.7, 0.3},
        ProppTension{.gain = 0.01, .smoothing = 0.5, .signal = "potential"});
  }

  TEST_CASE("monolithic coupling") {
    check_coupling<Monolithic, Monodomain<2>>(Conductivity{0.7, 0.3}, NashPanfilov{});
    check_coupling<Monolithic, Bidomain<2>>(BidomainConductivity{{1, 0.3}, {2, 1}}, NashPanfilov{});
  }

  TEST_CASE("two-level multigrid needs hardly more iterations on ranks than on one process") {
    for (const Elements elements : {Elements::taylor_hood, Elements::quadratic}) {
      CAPTURE(elements);
      double alone = 0.0;
      check_all_cuts(1e-6, [&](Cut cut, Findings& found) {
        const auto solver = std::make_shared<ReusedFactorisation>(
            ReuseOptions{.multigrid_above = 0, .multigrid_limit = 10, .refactor_cost = 0});
        Solid solid(
            cut_box<3>(cut, {6, 3, 3}, {6, 3, 3}), {}, NeoHooke{.mu = 5},
            {.elements = elements, .bulk_modulus = 50, .tolerance = 1e-9, .linear_solver = solver});
        solid.support("XMIN", Clamp{});
        solid.support("YMIN", Slide{});
        solid.press("ZMAX", 0.05);
        solid.solve();
        found.add(solid.displacement());
        CHECK(solver->uses_multigrid());
        const auto iterations = static_cast<double>(solid.statistics().linear_iterations);
        if (cut == Cut::none) alone = iterations;
        CHECK(iterations <= (cut == Cut::scattered ? 3 : 1.5) * alone);
      });
    }
  }
}
