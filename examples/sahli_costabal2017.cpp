// Inertia and stretch-activated current, measured by the speed of a wave and the drift of a spiral.
// Sahli Costabal, Concha, Hurtado and Kuhl (2017). docs/papers.md compares the results.
//
//   ./run sahli_costabal2017 --case bar

#include <myofem/myofem.hpp>

#include "coupled_run.hpp"

using namespace myofem;

namespace {

struct Model {
  std::string name;
  bool moves;
  double density;  // g/cm³
  double G_s;      // of the stretch-activated current, in the paper's unit of 1 / 12.9 ms
};

const std::vector<Model> models{{"ep", false, 0, 0},
                                {"em", true, 0, 0},
                                {"emm", true, 1.1, 0},
                                {"em_mef", true, 0, 20},
                                {"emm_mef", true, 1.1, 20}};

using Cells = std::array<Index, 3>;

/// A quadratic cell of the wall spans two of the paper's linear ones.
struct Resolution {
  Cells tissue, wall;
  double tissue_step, wall_step;  // ms
};

/// A box with its fibres along x.
struct Specimen {
  Model model;
  Monodomain<3> tissue;
  Solid<3> wall;

  Specimen(Model chosen, const std::array<double, 3>& size, const Resolution& resolution)
      : model(std::move(chosen)),
        tissue(box_mesh<3>(size, resolution.tissue), {}, AlievPanfilov::sahli_costabal(),
               Diffusivity{0.0952, 0.03},
               {.step = resolution.tissue_step,
                .mass = Mass::lumped,
                .threshold = 0 * mV,
                .feedback = {.stretch_current = StretchCurrent{model.G_s / 12.9}},
                .warn = {}}),
        wall(box_mesh<3>(size, resolution.wall), {},
             ActiveStress{ReinforcedNeoHooke{.lambda = 100, .mu = 3.91, .eta = 4.02}, {}, Cauchy{}},
             {.elements = Elements::quadratic,
              .density = model.density,
              .scheme = TimeScheme::newmark()}) {}

  /// The paper's sources are rates of the potential.
  [[nodiscard]] double source(double rate) const { return rate * tissue.options().capacity(); }

  void run(const CoupledRun& couple, const CoupledRun::Plan& plan) {
    if (model.moves) {
      couple(tissue, wall, NashPanfilov{}, plan);
      return;
    }
    do {
      tissue.advance(plan.step);
    } while (plan.observe(tissue.time()) && tissue.time() < couple.duration(plan));
  }
};

/// In m/s, on the axis of a bar of which a quarter is computed.
double bar_speed(const CoupledRun& couple, const Model& model, const Resolution& resolution) {
  Specimen bar(model, {10, 2.5, 2.5}, resolution);
  for (const char* plane : {"XMIN", "YMIN", "ZMIN"}) bar.wall.support(plane, Slide{});
  bar.tissue.stimulate({.where = "XMIN", .duration = 2 * ms, .flux = bar.source(30)});
  const Probes probes(bar.tissue.space(), {{"near", {2.5, 0, 0}}, {"far", {7.5, 0, 0}}});
  bar.run(couple, {model.name, resolution.wall_step, 25 * ms, [&](double /*time*/) {
                     return probes(bar.tissue.activation_time())[1] < 5 * ms;
                   }});
  const Vector times = probes(bar.tissue.activation_time());
  if (times[1] <= times[0])
    throw InputError("The run ended before the wave had passed. See --duration.");
  return 5 * mm / (times[1] - times[0]);
}

constexpr Resolution coarse_bar{{20, 5, 5}, {10, 2, 2}, 0.05, 0.05};

void bar(Example& example, const CoupledRun& couple) {
  const auto resolution = couple.size(coarse_bar, {{100, 10, 10}, {20, 3, 3}, 0.005, 0.05},
                                      {{100, 25, 25}, {50, 12, 12}, 0.005, 0.005});
  Curve ours{.name = "myofem", .dots = true};
  for (const Model& model : models) {
    ours.x.push_back(static_cast<double>(ours.x.size()) + 1);
    ours.y.push_back(bar_speed(couple, model, resolution));
    example.report(model.name + "_mm_per_ms", ours.y.back());
  }
  example.draw("bar.svg", {"EP, EM, EMM, EM+MEF and EMM+MEF",
                           "model",
                           "speed (m/s)",
                           {ours, {ours.x, {0.394, 0.408, 0.409, 0.419, 0.426}, "Table 3", true}}});
}

void sweep(Example& example, const CoupledRun& couple) {
  const auto resolution = couple.size(coarse_bar, coarse_bar, {{20, 5, 5}, {10, 3, 3}, 0.05, 0.05});
  Table speeds{"G_s", "without mass", "with mass"};
  for (int G_s = 0; G_s <= 25; G_s += example.quick() ? 25 : 5) {
    const auto speed = [&](double density) {
      return bar_speed(couple, {"bar", true, density, 1.0 * G_s}, resolution);
    };
    speeds.add_row({1.0 * G_s, speed(0), speed(1.1)});
    example.report(fmt::format("gain_from_mass_at_{}_percent", G_s),
                   100 * (speeds["with mass"].back() / speeds["without mass"].back() - 1));
  }
  write_csv(example.path("sweep.csv"), speeds);
  example.draw("sweep.svg", plot(speeds, "Stretch-activated current", "G_s", "speed (m/s)"));
}

/// The paper does not say where its three sites are, or how its fibres run.
void block(Example& example, const CoupledRun& couple) {
  const auto resolution = couple.size<Resolution>({{20, 20, 10}, {4, 4, 2}, 0.05, 1},
                                                  {{40, 40, 20}, {8, 8, 4}, 0.05, 0.5},
                                                  {{40, 40, 20}, {20, 20, 10}, 0.05, 0.05});
  Plot plot{"Activation of the block", "time (ms)", "activated (%)"};
  for (const Model& model : models) {
    Specimen s(model, {20, 20, 10}, resolution);
    for (const char* plane : {"XMIN", "XMAX", "YMIN", "YMAX", "ZMIN"})
      s.wall.support(plane, Slide{});
    for (const Point& site : {Point(5, 5, 0), Point(15, 8, 0), Point(8, 16, 0)})
      s.tissue.stimulate(
          {.where = Sphere{site, 1 * mm}, .duration = 0.5 * ms, .current = s.source(300)});
    Curve& curve = plot.curves.emplace_back(Curve{.name = model.name});
    s.run(couple, {model.name, resolution.wall_step, 100 * ms, [&](double time) {
                     curve.x.push_back(time);
                     curve.y.push_back(100 * s.tissue.activation_time().fraction_above(never));
                     return !s.tissue.last_activation();
                   }});
    example.report(model.name + "_last_activation_ms", s.tissue.last_activation());
  }
  example.draw("block.svg", plot);
}

void spiral(Example& example, const CoupledRun& couple) {
  const auto resolution = couple.size<Resolution>({{64, 64, 1}, {5, 5, 1}, 0.1, 4},
                                                  {{100, 100, 2}, {16, 16, 1}, 0.1, 1},
                                                  {{100, 100, 10}, {50, 50, 5}, 0.1, 0.5});
  const int n = resolution.tissue[0];
  const Space surface(box_mesh<2>({50, 50}, {n, n}), 1);
  Plot plot{"The centre of each rotation", "x (mm)", "y (mm)"};
  for (const Model& model : models) {
    Specimen s(model, {50, 50, 5}, resolution);
    s.wall.support("BOUNDARY",
                   Spring{.normal = 1.8e-4 * kPa / mm});  // 4.5e-8 N/mm for each 0.25 mm²
    s.tissue.stimulate({.where = "XMIN", .duration = 2 * ms, .flux = s.source(12)});
    s.tissue.stimulate({.where = Box(Point::Zero(), Point(25, 25, 5)),
                        .start = 290 * ms,
                        .duration = 5 * ms,
                        .current = s.source(15)});
    const Transfer to_surface(s.tissue.space(), surface.mesh().vertices());
    SpiralTracker tracker({.level = -30 * mV});
    s.run(couple, {model.name, resolution.wall_step, example.quick() ? 600 * ms : 1290 * ms,
                   [&](double time) {
                     tracker.record(time, {surface, to_surface(s.tissue.potential().values())});
                     return true;
                   }});
    const SpiralPath path = tracker.longest_path();
    Curve& centres = plot.curves.emplace_back(Curve{.name = model.name});
    for (const auto& rotation : path.each_rotation()) {
      centres.x.push_back(rotation.centre.x());
      centres.y.push_back(rotation.centre.y());
    }
    example.report(model.name + "_rotations", path.rotations());
    example.report(model.name + "_drift_mm_per_ms", path.drift_speed());
    example.draw("centres.svg", plot);
  }
}

}  // namespace

int main(int argc, char** argv) {
  Example example("sahli_costabal2017",
                  "Inertia and feedback, after Sahli Costabal et al. (2017).");
  std::string name = "bar";
  example.choice("--case", name, {"bar", "sweep", "block", "spiral"}, "The experiment");
  const CoupledRun couple(example, "staggered");
  return couple.run(argc, argv, [&] {
    (name == "bar"     ? bar
     : name == "sweep" ? sweep
     : name == "block" ? block
                       : spiral)(example, couple);
  });
}
