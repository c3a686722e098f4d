// Active strain that follows the potential. Nobile, Quarteroni and Ruiz-Baier (2010).
// docs/papers.md compares the results.
//
//   ./run nobile2010 --case slab

#include <myofem/myofem.hpp>

#include "biventricle_flags.hpp"
#include "coupled_run.hpp"

using namespace myofem;

namespace {

constexpr double across =
    6.99e-3 / 3.28e-2;  // the ratio of the conductivities, and so of the shortenings
const Feedback as_printed{.conduction = PullBack::fixed_in_space};

/// Without a pressure this is the paper's nearly incompressible law.
template <int Dim>
Solid<Dim> muscle(const Mesh<Dim>& mesh, const Fibres& fibres, bool incompressible) {
  return {
      mesh,
      fibres,
      ActiveStrain{ReinforcedNeoHooke{.lambda = 0, .mu = 4, .eta = 0}, FixedShares{across, 0.0}},
      {.elements = incompressible ? Elements::taylor_hood : Elements::quadratic,
       .tolerance = 1e-5}};
}

/// Section 4.1: a free fibre of 1 cm takes the length of its active strain.
template <class Activation>
void fibre(Example& example, const std::string& name, const Membrane& membrane,
           const Activation& model, double amplitude) {
  const OneProcess alone;  // the strain is summed from node to node
  Plot plot{name + ", at the middle of the fibre", "time (ms)", "potential"};
  for (const bool contracts : {false, true}) {
    Monodomain tissue(box_mesh<1>({10}, {200}), {}, membrane, Diffusivity{0.56, 0.56},
                      {.step = 0.01 * ms,
                       .threshold = membrane.first_state()[0] + amplitude / 2,
                       .feedback = {.volume = true},
                       .warn = {}});
    tissue.stimulate({.where = Box(Point::Zero(), Point(2 * mm, 0, 0)),
                      .duration = 1 * ms,
                      .current = 1.4 * amplitude});
    Probes probes(tissue.space(), {{"near", {4, 0, 0}}, {"middle", {5, 0, 0}}, {"far", {7, 0, 0}}});
    while (tissue.time() < (example.quick() ? 60 * ms : 300 * ms)) {
      tissue.advance(0.01 * ms);
      const Vector v = tissue.potential().values();
      const Vector signal = tissue.state(std::string(model.signal)).values();
      const auto strain = [&](int i) {
        return model.activation(Excitation<double>{signal[i], v[i]});
      };
      Vector u = Vector::Zero(v.size());
      for (int i = 1; contracts && i < u.size(); ++i)
        u[i] = u[i - 1] + 0.05 * mm * (strain(i - 1) + strain(i)) / 2;
      tissue.deform(u);
      if (tissue.statistics().steps % 20 == 0) probes.record(tissue.time(), tissue.potential());
    }
    const Vector times = probes(tissue.activation_time());
    const std::string state = contracts ? "contracting" : "fixed";
    example.report(fmt::format("{}_{}_mm_per_ms", name, state), 3 * mm / (times[2] - times[0]));
    plot.curves.push_back({probes.table()["time_ms"], probes.table()["middle"], state});
  }
  example.draw(name + ".svg", plot);
}

/// Section 4.2: a square of 1 cm that is held at its lower edge.
void slab(Example& example, const CoupledRun& couple) {
  const Mesh<2> mesh = box_mesh<2>({10, 10}, example.quick() ? 1 * mm : 10 * mm / 65);
  Plot plot{"The upper right corner", "time (ms)", "displacement along the fibres (mm)"};
  for (const std::string name : {"incompressible", "nearly_incompressible"}) {
    Monodomain tissue(mesh, {}, RogersMcCulloch::rescaled(), Diffusivity{3.28, 0.699},
                      {.step = 1 * ms,
                       .splitting = Splitting::semi_implicit,
                       .feedback = as_printed,
                       .warn = {}});
    tissue.set_state("potential", [](const Point& x) {
      return -84 + 130 * std::exp(-(x - Point(0, 5, 0)).squaredNorm() / 16);
    });
    Solid wall = muscle(mesh, {}, name == "incompressible");
    wall.support("YMIN", Clamp{});
    const Transfer corner(wall.displacement().space(), std::vector<Point>{{10, 10, 0}});
    Curve& curve = plot.curves.emplace_back(Curve{.name = name});
    const auto newton =
        couple(tissue, wall, NobileVoltage{},
               {name, 1 * ms, example.quick() ? 60 * ms : 600 * ms, [&](double time) {
                  curve.x.push_back(time);
                  curve.y.push_back(corner(wall.displacement().values())[0]);
                  return true;
                }});
    example.report(name + "_corner_mm", std::ranges::min(curve.y));
    example.report(name + "_mean_newton_iterations", newton.mean);
    example.report(name + "_most_newton_iterations", newton.most);
  }
  example.draw("slab.svg", plot);
}

/// Sections 4.3 and 4.4: a bidomain that is held at its base, and stimulated at its apex.
void ventricles(Example& example, const CoupledRun& couple, Bidomain<3> tissue, Solid<3> wall,
                const Contraction& contraction, const std::string& base, const LongAxis& axis,
                int beats) {
  example.page().set_view(-axis.direction());
  wall.support(base, Clamp{});
  tissue.stimulate({.where = Sphere{axis.apex, 15 * mm},
                    .duration = 1 * ms,
                    .current = 1.4 * 100,
                    .period = 500 * ms,
                    .pulses = beats});
  const Transfer apex(wall.displacement().space(), std::vector{axis.apex});
  Table trace{"time_ms", "apex_lift_mm"};
  const auto finish_beat = [&](int beat) {
    const Field<3> times = tissue.activation_time();

    example.report(fmt::format("beat_{}_activated_percent", beat),
                   100 * times.fraction_above(never));
    example.report(fmt::format("beat_{}_last_activation_ms", beat), tissue.last_activation());
    example.draw(fmt::format("activation_{}.svg", beat),
                 {"Activation",
                  "mm",
                  "mm",
                  {},
                  slice(times, {axis.base, axis.direction().cross(Point::UnitY()),
                                -axis.direction(), "ms", never})});
    tissue.reset_maps();
  };
  int beat = 1;
  const auto newton =
      couple(tissue, wall, contraction,
             {"beat", couple.size(5 * ms, 2 * ms, 0.5 * ms),
              example.quick() ? 60 * ms : 300.0 * (beats + 1), [&](double time) {
                trace.add_row({time, -axis.direction().dot(apex(wall.displacement().values()))});
                if (beat < beats && time >= 500 * ms) finish_beat(beat++);
                return true;
              }});
  finish_beat(beat);
  example.report("apex_lift_mm", std::ranges::max(trace["apex_lift_mm"]));
  example.report("mean_newton_iterations", newton.mean);
  const auto each = [](std::int64_t sum, std::int64_t times) {
    return static_cast<double>(sum) / std::max(1.0, static_cast<double>(times));
  };
  example.report("wall_iterations_a_solve",
                 each(wall.statistics().linear_iterations, wall.statistics().newton_iterations));
  example.report("tissue_iterations_a_solve",
                 each(tissue.statistics().linear_iterations, tissue.statistics().linear_solves));
  example.report("mechanical_unknowns", wall.unknowns());
  example.report("electrical_nodes", tissue.mesh().total_vertex_count());
  example.report("wall_imbalance", wall.mesh().imbalance());
  example.report("tissue_imbalance", tissue.mesh().imbalance());
  example.page().add_traces("The apex, towards the base", trace, "mm");
  write_svg(example.path("apex.svg"), plot(trace, "The apex, towards the base", "time (ms)", "mm"));
}

/// Of a plane wave on a fine cable, in mm/ms.
double resolved_speed(const Membrane& membrane, double conductivity) {
  const OneProcess alone;
  Monodomain cable(box_mesh<1>({8}, 0.02 * mm), {}, membrane,
                   Conductivity{conductivity, conductivity},
                   {.step = 0.002 * ms, .surface_to_volume = 100, .warn = {}});
  cable.stimulate({Sphere{Point::Zero(), 1 * mm}});
  cable.advance(30 * ms);
  const Vector times = cable.activation_time().values();
  return 3 * mm / (times[300] - times[150]);
}

}  // namespace

int main(int argc, char** argv) {
  Example example("nobile2010", "Active strain, after Nobile et al. (2010).");
  std::string name = "slab";
  example.choice("--case", name, {"fibre", "slab", "ellipsoid", "biventricle"}, "The experiment");
  const BiventricleFlags heart(example);
  const CoupledRun couple(example, "staggered");

  return couple.run(argc, argv, [&] {
    const bool quick = example.quick();
    BidomainConductivity sigma{{0.3, 0.031525}, {0.2, 0.13514}};
    if (name != "biventricle") heart.refuse("--case biventricle");
    if (name == "fibre") {
      fibre(example, "rogers_mcculloch", RogersMcCulloch{.v_rest = 0, .amplitude = 1},
            NobileVoltage{.v_min = 0, .v_max = 1}, 1);
      fibre(example, "luo_rudy", LuoRudy::nobile(), NobileCalcium{}, 100 * mV);
    } else if (name == "slab") {
      slab(example, couple);
    } else if (name == "ellipsoid") {
      // No mesh of this size resolves a front of Luo and Rudy, so the speeds are calibrated.
      const Mesh<3> mesh =
          transformed(ellipsoid_mesh({.endo_length = 77,
                                      .epi_length = 85,
                                      .spacing = couple.size(20 * mm, 11 * mm, 2.1 * mm),
                                      .layers = couple.size(2, 2, 6)}),
                      [&](const Point& x) -> Point { return quick ? 0.4 * x : x; });
      const Fibres fibres = rule_based_fibres(mesh);
      sigma.velocity = {resolved_speed(LuoRudy::nobile(), sigma.monodomain().fibre),
                        resolved_speed(LuoRudy::nobile(), sigma.monodomain().sheet)};
      ventricles(example, couple,
                 {refine_to(mesh, 1.3 * mm),
                  fibres,
                  LuoRudy::nobile(),
                  sigma,
                  {.step = 0.1 * ms, .adaptive_step = 1 * ms, .surface_to_volume = 100}},
                 muscle(mesh, fibres, false), NobileCalcium{}, "BASE", LongAxis(mesh), 1);
    } else {
      // The paper gives no conductivity here. This capacity gives the diffusivities of its slab.
      const Mesh<3> mesh = heart.mesh({.spacing = couple.size(14 * mm, 10 * mm, 2.9 * mm),
                                       .layers = couple.size(1, 2, 4),
                                       .rv_layers = couple.size(1, 1, 2)});
      const Fibres fibres = heart.fibres(mesh);
      for (Conductivity* side : {&sigma.intracellular, &sigma.extracellular})
        *side = {side->fibre * 1.4 * 3.28 / 0.12, side->sheet * 1.4 * 3.28 / 0.12};
      ventricles(
          example, couple,
          {refine_to(mesh, quick ? 4 * mm : 2.5 * mm),
           fibres,
           RogersMcCulloch::rescaled(),
           sigma,
           {.step = 0.5 * ms, .splitting = Splitting::semi_implicit, .feedback = as_printed}},
          muscle(mesh, fibres, false), NobileVoltage{}, heart.labels().base,
          LongAxis(mesh, heart.labels()), 2);
    }
  });
}
