// Fits one ventricle or two to whatever was measured of a patient, with an interval for each
// parameter. docs/fitting.md says what each measurement can tell.
//
//   ./run fit_patient --quick --edv 150 --esv 75 --blood-pressure 135/85
//   ./run fit_patient --mesh heart.msh --rhythm lbbb --edv 223 --esv 156 --qrs 150
//   ./run fit_patient --mesh lv.msh --traces traces.csv --strains strains.csv

#include <myofem/myofem.hpp>

#include "anatomy_flags.hpp"
#include "checkpoint_flags.hpp"
#include "default_meshes.hpp"
#include "ecg_flags.hpp"
#include "example.hpp"
#include "fitted_config.hpp"
#include "illness_flags.hpp"
#include "patient_flags.hpp"
#include "wall_flags.hpp"

using namespace myofem;

int main(int argc, char** argv) {
  Example example("fit_patient", "A heart fitted to a patient's measurements.");
  PatientFlags measured(example);
  const AnyHeartFlags heart(example);
  WallFlags wall(example, true);
  const IllnessFlags illness(example);
  const EcgFlags ecg(example);
  PatientFitOptions search{.report = &example.page(), .notice = print_notice};
  std::optional<double> step;
  std::optional<double> spacing;
  std::string ventricles;
  example.choice("--ventricles", ventricles, {"1", "2"},
                 "Of a generated heart; by default one, unless a flag or a curve needs two");
  example.positive("--step", step, "Of the wall, in ms; as in heartbeat or whole_heart");
  example.positive("--tissue-spacing", spacing, "Of the wave's mesh, in mm; likewise");
  example.positive("--iterations", search.iterations, "The most of the Gauss-Newton method");
  example.flag("--resume", search.resume, "Go on from the checkpoint in --out");

  return example.run(argc, argv, [&] {
    // 1. The patient.
    const bool quick = example.quick();
    if (!heart.given()) measured.assume_if_none();
    PatientData data = measured.data();
    if (heart.given() && !ventricles.empty())
      throw InputError("--ventricles is for a generated heart, but there is a --mesh.");
    const bool wants_two = ventricles.empty() ? asks_for_two(example, data) : ventricles == "2";
    Anatomy anatomy = wants_two && !heart.given() ? heart.generated_pair(default_biventricle(quick))
                                                  : heart.anatomy(default_ventricle(quick));
    search.folder = example.folder();
    search.checkpoint = example.path("checkpoint");
    if (search.resume) require_checkpoint(search.checkpoint);

    // 2. The fit, which a signal stops after the present step.
    const auto fit_with = [&](auto model, const auto& options_for) {
      const auto usual = model;
      example.parameters("", model, "errors", data.errors);
      const StopRequest stop;
      search.after_step = [&] {
        if (stop.made()) throw Error("The fit was stopped. Add --resume to go on.");
      };
      const auto options = options_for(model);
      const auto fit = fit_patient(anatomy, data, model, options, search);
      write_file(example.path("fitted.txt"), fitted_config(example, fit, usual));
      example.report(fit.results);
    };

    // 3. The heart, as heartbeat or whole_heart makes it.
    if (quick && !step) step = quick_step;
    if (anatomy.labels.endo_rv.empty()) {
      refuse_flags_of_two(example);
      LeftVentricleModel model;
      if (!heart.given()) model.rings.reset();
      return fit_with(model, [&](const LeftVentricleModel& /*changed*/) {
        return LeftVentricleOptions{
            .step = step,
            .tissue_spacing = example.value(spacing, 1.25 * mm, quick_ventricle_spacing),
            .wall = wall.options(anatomy, default_wall()),
            .refinements = wall.refinements()};
      });
    }
    HeartModel model;
    if (!illness.has_infarct()) model.scar.reset();
    fit_with(model, [&](const HeartModel& changed) {
      HeartOptions options = illness.options(anatomy);
      options.step = example.value(step, options.step);
      options.tissue_spacing = quick ? example.value(spacing, quick_heart_spacing) : spacing;
      options.wall = wall.options(anatomy);
      options.refinements = wall.refinements();
      options.network = ecg.network(changed.purkinje);
      options.thorax = ecg.thorax();
      return options;
    });
  });
}
