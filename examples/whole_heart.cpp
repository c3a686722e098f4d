// Two ventricles in a closed circulation, from a mesh to a report: prestress, fibres, a Purkinje
// tree, ten Tusscher-Panfilov cells, Land's crossbridges, an ECG, and beats until their limit
// cycle. docs/your-own-heart.md is the tutorial, and docs/whole-heart.md gives every parameter.
//
//   ./run whole_heart
//   ./run whole_heart --mesh heart.msh --beats 3 --rhythm lbbb

#include <myofem/myofem.hpp>

#include "anatomy_flags.hpp"
#include "checkpoint_flags.hpp"
#include "circulation_flags.hpp"
#include "default_meshes.hpp"
#include "ecg_flags.hpp"
#include "example.hpp"
#include "illness_flags.hpp"
#include "membrane_flags.hpp"
#include "wall_flags.hpp"

using namespace myofem;

int main(int argc, char** argv) {
  Example example("whole_heart", "Two ventricles in a closed circulation.");
  BiventricleFlags ventricles(example);
  WallFlags wall(example);
  MembraneFlags cells(example, "ten-tusscher, in three layers");
  const CirculationFlags circulation(example);
  const IllnessFlags illness(example);
  const EcgFlags ecg(example);
  CheckpointFlags restart(example);
  int most_beats = 8;
  double tolerance = 2;
  std::optional<double> contractility;
  std::optional<double> step;
  std::optional<double> tissue_spacing;
  std::string wave;
  example.choice("--wave", wave, {"eikonal", "monodomain"}, "Its model; by default the first");
  example.positive("--beats", most_beats, "The most to compute");
  example.positive("--tolerance", tolerance,
                   "The change in a beat that repeats, in % of the stroke volume");
  example.positive("--contractility", contractility,
                   "Land's reference tension, in kPa; 92, or 150 with --preset 0.1");
  example.positive("--step", step, "Of the wall, in ms; 5, or 10 with --quick");
  example.positive("--tissue-spacing", tissue_spacing,
                   "Of the wave's mesh, in mm; 2.5, or 1 for a monodomain; with --quick, 4 or 2.5");

  return example.run(argc, argv, [&] {
    auto model = restart.model<HeartModel>();
    const double usual = ParameterTable().add("", model).get("contraction.T_ref");
    if (contractility)
      print_notice(fmt::format("The tension is {:.0f} % of this model's own {:g} kPa.",
                               100 * *contractility / usual, usual));
    ParameterTable().add("", model).set("contraction.T_ref", example.value(contractility, usual));
    if (const auto cell = cells.chosen()) model.set_cells(*cell);
    if (!wave.empty()) model.wave = wave == "eikonal" ? WaveModel::eikonal : WaveModel::monodomain;
    circulation.change(model.circulation);
    if (!illness.has_infarct()) model.scar.reset();
    example.parameters("", model);

    Checkpoint checkpoint = restart.checkpoint();
    const bool quick = example.quick();
    if (restart.has_preset()) ventricles.straighten();
    Anatomy anatomy = ventricles.anatomy(default_biventricle(quick));
    HeartOptions options = illness.options(anatomy);
    options.step = example.value(step, 5 * ms, quick_step);
    const bool can_stall = model.wave == WaveModel::monodomain && !model.fast_layer;
    options.tissue_spacing = tissue_spacing;
    if (quick && !tissue_spacing)
      options.tissue_spacing = can_stall ? 2.5 * mm : quick_heart_spacing;
    options.wall = wall.options(anatomy);
    options.refinements = wall.refinements();
    options.network = ecg.network(model.purkinje);
    options.thorax = ecg.thorax();
    Heart heart(anatomy, model, options);
    example.report(heart.setup_results());

    ClinicalReport output(heart, example.folder(), example.page());
    heart.add_to(checkpoint);
    output.add_to(checkpoint);
    restart.start(checkpoint);
    std::optional<Progress> progress;
    const auto before_step = [&] {
      if (!progress || progress->done()) progress.emplace(heart.steps_per_beat());
      output.record();
    };
    const auto after_step = [&] {
      const auto [pressure, volume] = heart.wall().cavity(anatomy.labels.endo_lv);
      progress->update(heart.steps_taken(),
                       fmt::format("beat {}: {:.0f} mmHg, {:.0f} mL", heart.beats(),
                                   pressure / mmHg, volume / mL));
      restart.after_step(checkpoint, heart.time() - heart.step_length(), heart.time());
    };
    heart.beat_to_limit_cycle({most_beats, tolerance / 100, before_step, after_step, print_notice});
    example.report(output.finish());
  });
}
