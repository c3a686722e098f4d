// One beat of a left ventricle: a wave spreads from the endocardium, the wall contracts, and blood
// leaves through the aortic valve. docs/heartbeat.md gives the source of every parameter.
//
//   ./run heartbeat
//   ./run heartbeat --mesh ventricle.msh --unit cm
//   ./run heartbeat --set 'contraction.T_ref*=0.7'

#include <myofem/myofem.hpp>

#include "anatomy_flags.hpp"
#include "checkpoint_flags.hpp"
#include "default_meshes.hpp"
#include "example.hpp"
#include "membrane_flags.hpp"
#include "wall_flags.hpp"

using namespace myofem;

int main(int argc, char** argv) {
  Example example("heartbeat", "One beat of a left ventricle, from the end of diastole.");
  VentricleFlags ventricle(example);
  WallFlags wall(example);
  MembraneFlags cells(example, "bueno-orovio");
  CheckpointFlags restart(example);
  double rate = 75;
  std::optional<double> length;
  std::optional<double> step;
  std::optional<double> tissue_step;
  std::optional<double> tissue_spacing;
  example.positive("--heart-rate", rate, "In beats a minute; it times the atrial kick");
  example.positive("--duration", length, "In ms; by default one period");
  example.positive("--step", step, "Of the wall, in ms; 5 to 10 by itself, or 10 with --quick");
  example.positive("--tissue-step", tissue_step, "Of the wave, in ms; 0.1 to 1 by itself");
  example.positive("--tissue-spacing", tissue_spacing,
                   "Of the wave's mesh, in mm; 1.25, or 2 with --quick");

  return example.run(argc, argv, [&] {
    // 1. The model: the wall's law and supports, the myocytes, the wave's speeds, the Windkessel.
    auto model = restart.model<LeftVentricleModel>();
    model.cell = cells.chosen().value_or(model.cell);
    if (!ventricle.given()) model.rings.reset();
    model.atrial_kick.period = 60 * second / rate;
    const double duration = example.value(length, model.atrial_kick.period);
    example.parameters("", model);

    // 2. The ventricle. An imaged one is prestressed first.
    Checkpoint checkpoint = restart.checkpoint();
    const bool quick = example.quick();
    if (quick && !step) step = quick_step;
    // The release tied the wave's step to the wall's.
    if (restart.has_preset() && step)
      tissue_step =
          LeftVentricleOptions{.step = step, .tissue_step = tissue_step}.shortest_tissue_step();
    if (restart.has_preset()) ventricle.straighten();
    const Anatomy anatomy = ventricle.anatomy(default_ventricle(quick));
    LeftVentricle heart(
        anatomy, model,
        {.step = step,
         .tissue_step = tissue_step,
         .tissue_spacing = example.value(tissue_spacing, 1.25 * mm, quick_ventricle_spacing),
         .wall = wall.options(anatomy, default_wall()),
         .refinements = wall.refinements()});
    example.report(heart.setup_results());

    // 3. The beat.
    ClinicalReport output(heart, example.folder(), example.page());
    heart.add_to(checkpoint);
    output.add_to(checkpoint);
    restart.start(checkpoint);
    Progress progress(duration);
    for (progress.update(heart.time()); !progress.done();) {
      const double before = heart.time();
      output.record();
      heart.advance(std::min(heart.step_length(), duration - before));
      const auto [pressure, volume] = heart.wall().cavity(anatomy.labels.endo_lv);
      progress.update(heart.time(),
                      fmt::format("{:.0f} mmHg, {:.0f} mL", pressure / mmHg, volume / mL));
      restart.after_step(checkpoint, before, heart.time());
    }
    example.report(output.finish());
  });
}
