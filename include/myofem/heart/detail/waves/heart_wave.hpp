/// The electrical side of a `Heart`: what activates its wall, and its ECG.
#pragma once

#include "myofem/cells/pacing.hpp"
#include "myofem/electro/cell_layers.hpp"
#include "myofem/heart/detail/pacing/placed_site.hpp"
#include "myofem/heart/detail/walls/refinement.hpp"
#include "myofem/heart/heart.hpp"

#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace myofem::detail {

/// A time that needs all myocytes to have activated.
[[nodiscard]] inline NamedResult activation_result(const std::string& key,
                                                   std::optional<double> value) {
  return {key, value, false, value ? "" : "Not all of the muscle has activated."};
}

/// The ionic models of the layers, each paced alone at the heart's rate.
struct PacedCells {
  Membrane endo, mid, epi;

  explicit PacedCells(const HeartModel& model)
      : endo(paced(model.cells.endo, model)),
        mid(model.cells.layered ? paced(model.cells.mid, model) : endo),
        epi(model.cells.layered ? paced(model.cells.epi, model) : endo) {}

 private:
  [[nodiscard]] static Membrane paced(const Membrane& membrane, const HeartModel& model) {
    return pace(membrane,
                {.period = model.circulation.period, .max_beats = model.cells.prepacing_beats})
        .cell.membrane();
  }
};

/// It lives only while a wave is made.
struct WaveSetUp {
  const Anatomy& anatomy;
  const Unloaded& unloaded;
  const HeartModel& model;
  const HeartOptions& options;
  double stimulus_time;  ///< in the first beat
  PacedCells cells;

  [[nodiscard]] double period() const { return model.circulation.period; }
  /// A spacing or a time step, at the heart's level of refinement.
  [[nodiscard]] double refined(double value) const { return halved(value, options.refinements); }

  /// Gives myocytes that are all endocardial their other layers.
  template <class Myocytes>
  void add_layers(Myocytes& myocytes) const {
    if (!model.cells.layered) return;
    const BiventricleLabels& labels = anatomy.labels;
    set_cell_layers(myocytes, {labels.endo_lv, labels.endo_rv}, labels.epi,
                    {{model.cells.mid_depth, cells.mid}, {model.cells.epi_depth, cells.epi}});
  }
};

class HeartWave {
 public:
  std::optional<Monodomain<3>> tissue;

  explicit HeartWave(const WaveSetUp& given)
      : stimulus_time_(given.stimulus_time), period_(given.period()) {}
  virtual ~HeartWave() = default;
  HeartWave(const HeartWave&) = delete;
  HeartWave& operator=(const HeartWave&) = delete;

  /// On the stress-free shape, as is the map.
  [[nodiscard]] virtual ActivationSource<3>& source() = 0;
  [[nodiscard]] virtual Field<3> activation_time(double beat_start) const = 0;
  /// Their potentials in the present beat.
  [[nodiscard]] virtual Table electrodes() const = 0;
  /// The measures of the ECG.
  [[nodiscard]] virtual NamedResults results() const = 0;

  virtual void after_step() {}
  virtual void next_beat() = 0;
  /// Adds what the `source` does not hold.
  virtual void add_to(Checkpoint& /*checkpoint*/) {}

  /// Warns of sites that did not capture, and of muscle that did not activate.
  void check(double beat_start) const {
    if (!tissue) return;
    const Field<3> activation = tissue->activation_time();
    // A late site fires in the next beat.
    for (const PlacedSite& placed : sites_)
      placed.check_capture(activation,
                           beat_start + std::fmod(stimulus_time_ + placed.site.delay, period_));
    tissue->check_activation();
  }

 protected:
  Monodomain<3>& make_tissue(const WaveSetUp& given, const Mesh<3>& mesh, const Fibres& fibres,
                             ConductionCalibration calibration) {
    tissue.emplace(mesh, fibres, given.cells.endo, given.model.conduction,
                   TissueOptions{.step = given.refined(0.125 * ms),
                                 .adaptive_step = given.refined(0.5 * ms),
                                 .calibration = calibration});
    given.add_layers(*tissue);
    if (given.options.infarct) tissue->set_scar(*given.options.infarct);
    return *tissue;
  }

  /// Lets `check` judge its capture.
  const PlacedSite& watch(PlacedSite site) { return sites_.emplace_back(std::move(site)); }
  [[nodiscard]] double period() const { return period_; }

 private:
  double stimulus_time_;
  double period_;
  std::vector<PlacedSite> sites_;
};

}  // namespace myofem::detail
