// One beat of a left ventricle: a wave spreads from the endocardium, the wall contracts, and blood
// leaves through the aortic valve. docs/heartbeat.md gives the source of every parameter.
//
//   ./run heartbeat
//   ./run heartbeat --mesh ventricle.msh --unit cm

#include <myofem/myofem.hpp>

#include "checkpoint_flags.hpp"
#include "example.hpp"
#include "ventricle_flags.hpp"

using namespace myofem;

int main(int argc, char** argv) {
  Example example("heartbeat", "One beat of a left ventricle, from the end of diastole.");
  VentricleFlags ventricle(example);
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
    const Mesh<3> mesh =
        ventricle.mesh({.spacing = quick ? 18 * mm : 8.5 * mm, .layers = quick ? 2 : 3});
    const Fibres fibres = ventricle.fibres(mesh);

    // 1. The wave. It starts where the Purkinje fibres end: on all but the top of the endocardium.
    Monodomain tissue(refine_to(mesh, tissue_spacing.value_or(quick ? 2 * mm : 1.25 * mm)), fibres,
                      BuenoOrovio{},
                      ConductionVelocity{.fibre = 0.67, .sheet = 0.30, .normal = 0.17},
                      {.step = tissue_step.value_or(std::min(dt / 20, 0.1 * ms))});
    const auto below_base = [axis = LongAxis(mesh, labels)](const Point& x) {
      return axis.position(x) > 0.25;
    };
    tissue.stimulate({.where = Selection(labels.endo) & below_base, .current = 100});

    // 2. The wall, in its pericardium and between its valves.
    Solid wall(mesh, fibres, {ActiveStress{HolzapfelOgden{}, {.sheet = 0.4}}, Viscosity{}},
               {.tolerance = 1e-5});
    wall.support(labels.epi, Spring{.normal = 0.2 * kPa / mm, .tangential = 0.02 * kPa / mm});
    wall.balance_cavity_load(labels.base);
    wall.enclose(labels.endo, Windkessel{});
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
    checkpoint.add("heart", heart)
        .add("beat", beat)
        .add("series", series)
        .add("next frame", next_frame);
    if (!restart.start(checkpoint)) series.write(0, heart.fields());
    for (progress.update(heart.time()); !progress.done();) {
      const double before = heart.time();
      heart.advance(std::min(dt, duration - before));
      beat.record(wall);
      const auto [pressure, volume] = wall.cavity(labels.endo);
      progress.update(heart.time(),
                      fmt::format("{:.0f} mmHg, {:.0f} mL", pressure / mmHg, volume / mL));
      if (heart.time() >= next_frame || progress.done()) {
        series.write(heart.time(), heart.fields());
        write_csv(example.path("pressure_volume.csv"), beat.trace());
        next_frame += heart.time() >= next_frame ? 10 * ms : 0;
      }
      restart.after_step(checkpoint, before, heart.time());
    }

    write_svg(example.path("pressure_volume.svg"), beat.loop());
    write_vtu(example.path("activation.vtu"), {tissue.activation_time()});
    write_vtu(example.path("fibres.vtu"), {fibres.field(mesh)});
    const BeatMeasures measures = beat.measures();
    example.report("edv_ml", measures.end_diastolic_volume / mL);
    example.report("esv_ml", measures.end_systolic_volume / mL);
    example.report("ejection_fraction_percent", 100 * measures.ejection_fraction);
    example.report("peak_pressure_mmhg", measures.peak_pressure / mmHg);
    example.report("last_activation_ms", tissue.last_activation());
    example.report("long_axis_shortening_percent", 100 * measures.long_axis_shortening);
    example.report("wall_thickening_percent", 100 * measures.wall_thickening);
    example.report("twist_deg", measures.twist / degree);
    example.report("wall_volume_change_percent", 100 * measures.wall_volume_change);
  });
}
