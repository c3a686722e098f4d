// One beat of a left ventricle: a wave spreads from the endocardium, the wall contracts, and blood
// leaves through the aortic valve. docs/heartbeat.md gives the source of every parameter.
//
//   ./run heartbeat
//   ./run heartbeat --mesh ventricle.msh --unit cm

#include <myofem/myofem.hpp>

#include "checkpoint_flags.hpp"
#include "clinical_output.hpp"
#include "example.hpp"
#include "imaged_wall_flags.hpp"
#include "ventricle_flags.hpp"

using namespace myofem;

int main(int argc, char** argv) {
  Example example("heartbeat", "One beat of a left ventricle, from the end of diastole.");
  VentricleFlags ventricle(example);
  const ImagedWallFlags imaged(example);
  CheckpointFlags restart(example);
  double duration = 800 * ms;
  std::optional<double> step;
  std::optional<double> tissue_step;
  std::optional<double> tissue_spacing;
  example.positive("--duration", duration, "In ms");
  example.positive("--step", step, "Of the wall, in ms; 2, or 10 with --quick");
  example.positive("--tissue-step", tissue_step,
                   "Of the wave, in ms; a 20th of --step, 0.1 at most");
  example.positive("--tissue-spacing", tissue_spacing,
                   "Of the wave's mesh, in mm; 1.25, or 2 with --quick");

  return example.run(argc, argv, [&] {
    Checkpoint checkpoint = restart.checkpoint();
    const bool quick = example.quick();
    const double dt = step.value_or(quick ? 10 * ms : 2 * ms);
    const VentricleLabels& labels = ventricle.labels();
    const Mesh<3> image =
        ventricle.mesh({.spacing = quick ? 18 * mm : 8.5 * mm, .layers = quick ? 2 : 3});

    // 1. The wall, in its pericardium and between its valves. An imaged one is unloaded first.
    const auto build = [&](const Mesh<3>& shape, const Fibres& axes, double stiffness) {
      HolzapfelOgden muscle;
      for (double* modulus : {&muscle.a, &muscle.a_f, &muscle.a_s, &muscle.a_fs})
        *modulus *= stiffness;
      Solid built(shape, axes, {ActiveStress{muscle, {.sheet = 0.4}}, Viscosity{}},
                  {.elements = imaged.elements(shape), .tolerance = 1e-5});
      built.support(labels.epi, Spring{.normal = 0.2 * kPa / mm, .tangential = 0.02 * kPa / mm});
      if (ventricle.given()) built.support(labels.base, valve_rings());
      built.balance_cavity_load(labels.base);
      return built;
    };
    auto [rest, wall] =
        imaged.unload(image, ventricle.given(), ventricle.fibres(image), build, {{labels.endo, 1}});
    wall.enclose(labels.endo, Windkessel{});
    const Mesh<3>& mesh = rest.mesh;
    const Fibres& fibres = rest.fibres;

    // 2. The wave. It starts where the Purkinje fibres end: on all but the top of the endocardium.
    Monodomain tissue(refine_to(mesh, tissue_spacing.value_or(quick ? 2 * mm : 1.25 * mm)), fibres,
                      BuenoOrovio{},
                      ConductionVelocity{.fibre = 0.67, .sheet = 0.30, .normal = 0.17},
                      {.step = tissue_step.value_or(std::min(dt / 20, 0.1 * ms))});
    const auto below_base = [axis = LongAxis(mesh, labels)](const Point& x) {
      return axis.position(x) > 0.25;
    };
    tissue.stimulate({.where = Selection(labels.endo) & below_base, .current = 100});
    example.report("mechanical_unknowns", wall.unknowns());
    example.report("electrical_nodes", tissue.mesh().total_vertex_count());

    // 3. The beat.
    Progress progress(duration);
    progress.update(0, "filling the ventricle");
    Staggered heart(tissue, wall, Bestel{.contractility = 100 * kPa},
                    {.step = dt, .contraction_step = dt / 4});
    Beat beat(wall, labels);
    VtkSeries series(example.path("beat"));
    double next_frame = 10 * ms;
    const auto add_frame = [&] {
      const std::vector<Field<3>> fields = heart.fields();
      series.write(heart.time(), fields);
      example.page().add_frame(heart.time(), fields);
    };
    checkpoint.add("heart", heart).add("beat", beat).add("series", series);
    checkpoint.add("report", example.page()).add("next frame", next_frame);
    if (!restart.start(checkpoint)) add_frame();
    for (progress.update(heart.time()); !progress.done();) {
      const double before = heart.time();
      heart.advance(std::min(dt, duration - before));
      beat.record(wall);
      const auto [pressure, volume] = wall.cavity(labels.endo);
      progress.update(heart.time(),
                      fmt::format("{:.0f} mmHg, {:.0f} mL", pressure / mmHg, volume / mL));
      if (heart.time() >= next_frame || progress.done()) {
        add_frame();
        write_csv(example.path("pressure_volume.csv"), beat.table());
        next_frame += heart.time() >= next_frame ? 10 * ms : 0;
      }
      restart.after_step(checkpoint, before, heart.time());
    }

    write_svg(example.path("pressure_volume.svg"), beat.loop());
    example.page().add_loop("Pressure-volume loop", beat.table(), "volume_ml", "pressure_mmhg",
                            "volume (mL)", "pressure (mmHg)");
    example.page().add_traces(
        "Left ventricle", traces(beat.table(), {{"pressure_mmhg", "pressure"}}), "pressure (mmHg)");
    write_vtu(example.path("fibres.vtu"), {fibres.field(mesh)});
    const BeatMeasures measures = beat.measures();
    report_pump(example, "", measures);
    report_segments(example, AhaSegments(mesh, labels), beat, tissue.activation_time(), 0 * ms);
    example.report("last_activation_ms", tissue.last_activation());
    example.report("long_axis_shortening_percent", 100 * measures.long_axis_shortening);
    example.report("wall_thickening_percent", 100 * measures.wall_thickening);
    example.report("wall_volume_change_percent", 100 * measures.wall_volume_change);
    example.report("blood_volume_drift",
                   std::abs(wall.cavity_leak(labels.endo)) / measures.end_diastolic_volume);
  });
}
