/// The costly set-up of a wave that a Purkinje tree starts, which the hearts of one anatomy share.
#pragma once

#include "myofem/electro/detail/maps/time_maps.hpp"
#include "myofem/electro/ecg.hpp"
#include "myofem/heart/detail/waves/heart_wave.hpp"

#include <algorithm>
#include <optional>
#include <vector>

namespace myofem::detail {

[[nodiscard]] inline ConductionModel conduction_of(const HeartModel& model) {
  return {.velocity = model.conduction,
          .purkinje = model.purkinje,
          .tree = model.tree,
          .repolarisation = model.repolarisation};
}

/// It fixes the meshes, the cells, the heart rate, the rhythm and the electrodes. The velocities,
/// the tree and the `Repolarisation` may change.
class TreeConduction {
 public:
  const PacedCells cells;
  const ConductionSystem system;
  const LeadField leads;

  explicit TreeConduction(const WaveSetUp& given)
      : cells(given.cells),
        system(given.anatomy, conduction_of(given.model),
               {given.refined(given.options.tissue_spacing.value_or(
                    given.model.wave == WaveModel::eikonal ? 2.5 * mm : 1.0 * mm)),
                given.options.infarct, given.options.network}),
        leads(system.lead_field(given.options.thorax, given.model.ecg)),
        rhythm_(given.options.rhythm),
        sites_(given.options.sites),
        stimulus_time_(given.stimulus_time),
        period_(given.period()) {
    const Space<3> space(system.mesh(), 1);
    const Field<3> at_once(space, Vector::Zero(space.size()));
    ReactionEikonal<3> plain(at_once, cells.endo);
    given.add_layers(plain);
    mean_duration_ = space.sharing().mean(plain.duration().values());
    if (given.model.wave != WaveModel::eikonal || plain.duration().max() >= period_) return;
    ReactionEikonalOptions options = system.model().myocytes;
    options.period = period_;
    given.add_layers(myocytes_.emplace(at_once, cells.endo, options));
  }

  /// The APD90 at each vertex, for a copy of the `system`.
  [[nodiscard]] Field<3> durations(const ConductionSystem& of) const {
    Repolarisation repolarisation = of.model().repolarisation;
    repolarisation.duration += mean_duration_;
    return of.durations(repolarisation);
  }

  /// In a very fast heart the tree takes longer than the atria leave it, and the muscle is late.
  [[nodiscard]] double his_time(const ConductionSystem& of) const {
    return std::max(stimulus_time_ - of.onset(), 0.0);
  }

  /// Whether the eikonal wave was asked for, and every myocyte recovers between beats.
  [[nodiscard]] bool suits_eikonal(const ConductionSystem& of) const {
    return myocytes_ && durations(of).max() < period_;
  }

  /// The myocytes of the eikonal wave, at time 0.
  [[nodiscard]] ReactionEikonal<3> myocytes(const ConductionModel& model) const {
    return myocytes(Access::with_model(system, model));
  }
  [[nodiscard]] ReactionEikonal<3> myocytes(const ConductionSystem& changed) const {
    ReactionEikonal<3> result = myocytes_.value();
    result.restart(delayed(changed.activate(rhythm_, sites_).activation_time(), his_time(changed)));
    result.set_duration(durations(changed));
    return result;
  }

  /// The twelve leads of one beat of those.
  [[nodiscard]] Table ecg(const ConductionModel& model) const {
    ReactionEikonal<3> source = myocytes(model);
    EcgRecorder recorder(source, leads);
    recorder.advance(period_);
    return twelve_leads(recorder.table());
  }

 private:
  std::optional<Rhythm> rhythm_;
  std::vector<PacingSite> sites_;
  double stimulus_time_;
  double period_;
  double mean_duration_ = 0.0;  // of the cells
  std::optional<ReactionEikonal<3>> myocytes_;
};

}  // namespace myofem::detail
