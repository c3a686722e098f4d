/// Runs a tissue and a wall in the coupling that a user's flags choose.
#pragma once

#include <myofem/coupling/monolithic.hpp>
#include <myofem/coupling/staggered.hpp>
#include <myofem/io/progress.hpp>
#include <myofem/io/report.hpp>
#include <myofem/io/vtk.hpp>

#include "example.hpp"

#include <chrono>
#include <functional>

class CoupledRun {
 public:
  CoupledRun(Example& example, std::string coupling)
      : example_(&example), coupling_(std::move(coupling)) {
    example.choice("--coupling", coupling_, {"staggered", "monolithic"},
                   "How tissue and wall are solved");
    example.positive("--step", step_, "The wall's longest step, in ms; by default the case's own");
    example.positive("--duration", duration_, "In ms; by default the case's own");
    example.flag("--paper-size", paper_size_, "The published mesh size and steps, within --hours");
    example.positive("--hours", hours_,
                     "Stop after ten steps if a run would take longer; 1 with --paper-size");
  }
  CoupledRun(const CoupledRun&) = delete;
  CoupledRun& operator=(const CoupledRun&) = delete;

  /// What --quick or --paper-size choose.
  template <class Value>
  [[nodiscard]] Value size(Value quick, Value usual, Value paper) const {
    if (paper_size_ && example_->quick())
      throw myofem::InputError("Give --quick or --paper-size, not both.");
    return paper_size_ ? paper : example_->quick() ? quick : usual;
  }

  /// As `Example::run`, for a body that a projection of its time may end.
  int run(int argc, char** argv, const std::function<void()>& body) const {
    return example_->run(argc, argv, [&] {
      try {
        body();
      } catch (const Projected& projected) {
        example_->report("mechanical_unknowns", projected.unknowns);
        example_->report("projected_hours", projected.hours);
      }
    });
  }

  struct Plan {
    std::string name;  ///< of the series of fields, which gets about 40 frames
    double step;       ///< ms
    double duration;   ///< ms
    /// Hears the time after each step, and returns whether to go on.
    std::function<bool(double)> observe = [](double /*time*/) { return true; };
  };

  [[nodiscard]] double duration(const Plan& plan) const {
    return duration_.value_or(plan.duration);
  }

  struct NewtonCounts {
    double mean;  ///< in a step
    std::int64_t most;
  };

  /// The report shows the frames of the last run.
  template <int Dim>
  NewtonCounts operator()(myofem::Tissue<Dim>& tissue, myofem::Solid<Dim>& wall,
                          const myofem::Contraction& contraction, const Plan& plan) const {
    using namespace myofem;
    const double dt = step_.value_or(plan.step);
    const double duration = this->duration(plan);
    std::int64_t most = 0;
    Report& page = example_->page();
    page.clear_frames();
    page.set_description(fmt::format("The moving picture is of the run \"{}\".", plan.name));
    page.set_unit("activation",
                  contraction.activation_kind() == ActivationKind::tension ? "kPa" : "");
    const auto follow = [&](auto heart) {
      VtkSeries series(example_->path(plan.name));
      Progress progress(duration);
      double next_frame = 0;
      std::chrono::duration<double, std::ratio<3600>> hours{};
      for (int k = 1; !progress.done(); ++k) {
        if (heart.time() >= next_frame) {
          const std::vector<Field<Dim>> fields = heart.fields();
          series.write(heart.time(), fields);
          page.add_frame(heart.time(), fields);
          next_frame += duration / 40;
        }
        const SolidStatistics& work = wall.statistics();
        const std::array before{work.steps, work.newton_iterations};
        const auto start = std::chrono::steady_clock::now();
        heart.advance(std::min(dt, duration - heart.time()));
        if (k > 1) hours += std::chrono::steady_clock::now() - start;  // the first also sets up
        const double projected = wall.mesh().communicator().max(hours.count()) / 9 * duration / dt;
        if (k == 10 && projected > hours_.value_or(paper_size_ ? 1 : HUGE_VAL))
          throw Projected{wall.unknowns(), projected};
        const std::int64_t steps = work.steps - before[0];
        most = std::max(most, (work.newton_iterations - before[1] + steps - 1) / steps);
        progress.update(plan.observe(heart.time()) ? heart.time() : duration, plan.name);
      }
      page.add_frame(heart.time(), heart.fields());
    };
    if (coupling_ == "staggered") {
      follow(Staggered(tissue, wall, contraction,
                       {.step = dt, .contraction_step = std::min(dt, 0.5 * ms)}));
    } else {
      follow(Monolithic(tissue, wall, contraction, {.step = dt}));
    }
    return {static_cast<double>(wall.statistics().newton_iterations) /
                static_cast<double>(wall.statistics().steps),
            most};
  }

 private:
  struct Projected {
    std::int64_t unknowns;
    double hours;  ///< of this one run
  };

  Example* example_;
  bool paper_size_ = false;
  std::string coupling_;
  std::optional<double> step_;
  std::optional<double> duration_;
  std::optional<double> hours_;
};
