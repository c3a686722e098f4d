/// The flags with which a user saves a run of an example, goes on with it, or repeats a release's.
#pragma once

#include <myofem/io/checkpoint.hpp>
#include <myofem/io/stop_request.hpp>

#include "example.hpp"

#include <cmath>
#include <optional>
#include <string>

inline void require_checkpoint(const std::filesystem::path& path) {
  if (std::filesystem::exists(path)) return;
  throw myofem::InputError(
      fmt::format("--resume needs {}, which does not exist. See --out.", path.string()));
}

class CheckpointFlags {
 public:
  explicit CheckpointFlags(Example& example) : example_(&example) {
    example.positive("--checkpoint-every", period_,
                     "Save the run this often, in ms; Ctrl-C saves it too");
    example.flag("--resume", resume_, "Go on from the checkpoint in --out");
    example.choice("--preset", preset_, {"0.1"},
                   "The model of that release; a resumed run keeps its own");
  }
  CheckpointFlags(const CheckpointFlags&) = delete;
  CheckpointFlags& operator=(const CheckpointFlags&) = delete;

  /// Today's model, or that of --preset, or that of the run which is resumed.
  template <class Model>
  [[nodiscard]] Model model() {
    if (resume_) {
      myofem::Checkpoint saved = checkpoint();
      std::string preset = "0.1";
      if (saved.format() > 1) saved.add("preset", preset).load();
      if (!preset_.empty() && preset_ != preset)
        throw myofem::InputError("The run to resume did not have this --preset.");
      preset_ = preset;
    }
    return preset_.empty() ? Model{} : Model::preset(preset_);
  }

  /// Whether that is the model of a release.
  [[nodiscard]] bool has_preset() const { return !preset_.empty(); }

  /// To add the parts of the run to. It finds a missing file before the computing starts.
  [[nodiscard]] myofem::Checkpoint checkpoint() const {
    const std::filesystem::path path = example_->path("checkpoint");
    if (resume_) require_checkpoint(path);
    return myofem::Checkpoint(path);
  }

  /// Loads the run if the user resumes it. From now on signals wait for `after_step`.
  void start(myofem::Checkpoint& checkpoint) {
    if (resume_) {
      checkpoint.load();
      example_->resume();
    }
    checkpoint.add("preset", preset_);
    stop_.emplace();
  }

  /// Saves if the step has passed a multiple of the period, or a signal has come. After a signal it
  /// throws.
  void after_step(const myofem::Checkpoint& checkpoint, double from, double to) const {
    const auto periods = [&](double time) {
      return std::floor(time / period_.value_or(HUGE_VAL) + 1e-9);
    };
    const bool stop = stop_->made();
    if (stop || periods(to) > periods(from)) checkpoint.save();
    if (stop) throw myofem::Error(fmt::format("Stopped at {:g} ms. Add --resume to go on.", to));
  }

 private:
  Example* example_;
  std::optional<double> period_;
  bool resume_ = false;
  std::string preset_;
  std::optional<myofem::StopRequest> stop_;
};
