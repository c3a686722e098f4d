/// The flags with which a user changes a closed circulation.
#pragma once

#include <myofem/coupling/closed_loop_options.hpp>

#include "example.hpp"

#include <optional>

class CirculationFlags {
 public:
  explicit CirculationFlags(Example& example) : example_(&example) {
    example.positive("--heart-rate", rate_, "In beats a minute");
    example.positive("--afterload", afterload_, "Scales the resistance of the systemic arteries");
    example.option("--transfusion", transfusion_,
                   "Adds this much blood, in mL; it may be negative");
  }
  CirculationFlags(const CirculationFlags&) = delete;
  CirculationFlags& operator=(const CirculationFlags&) = delete;

  /// Changes an example's own options, which must outlive its `parameters`. The afterload and the
  /// transfusion act on top of those, so that they also change a fitted patient.
  void change(myofem::ClosedLoopOptions& options) const {
    options.period = 60 * myofem::second / rate_;
    example_->after_parameters([this, &options] { load(options); });
  }

 private:
  void load(myofem::ClosedLoopOptions& options) const {
    using namespace myofem;
    options.systemic_arteries.resistance *= afterload_;
    Vessels& veins = options.systemic_veins;
    const double held = veins.pressure * veins.compliance;
    veins.pressure += transfusion_.value_or(0) * mL / veins.compliance;
    if (!(veins.pressure > 0))
      throw InputError(fmt::format(
          "--transfusion must be above {:.0f} mL, which would empty the veins.", -held / mL));
  }

  Example* example_;
  double rate_ = 75;
  double afterload_ = 1;
  std::optional<double> transfusion_;
};
