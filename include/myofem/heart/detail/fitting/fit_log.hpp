/// The evaluations of a fit so far. A fit is deterministic, so it resumes by taking them again.
#pragma once

#include "myofem/heart/detail/fitting/gauss_newton.hpp"
#include "myofem/heart/fit_patient.hpp"
#include "myofem/io/checkpoint.hpp"

#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// The options must outlive it.
class FitLog {
 public:
  /// The `signature` tells one problem from another.
  FitLog(const PatientFitOptions& options, std::vector<double> signature)
      : options_(&options), signature_(std::move(signature)) {
    if (options.resume) Checkpoint(options.checkpoint).add("fit", *this).load();
  }

  [[nodiscard]] int beats() const { return beats_; }
  void tell(const std::string& text) const {
    if (options_->notice) options_->notice(text);
  }
  void after_step() const {
    if (options_->after_step) options_->after_step();
  }

  /// The next evaluation, from the checkpoint or else from `compute`, which it saves. A trial that
  /// fails has no values, but the first of a stage must not fail.
  [[nodiscard]] Evaluation next(const Vector& x, bool is_trial,
                                const std::function<Evaluation()>& compute) {
    if (used_ == count(entries_)) {
      entries_.push_back(is_trial ? attempt(x, compute) : compute());
      save();
    }
    const Evaluation& entry = entries_[used_++];
    if (entry.x.size() != x.size() || (entry.x - x).norm() > 1e-4)
      throw InputError(fmt::format("{} is of a fit with other parameters or options.",
                                   options_->checkpoint.string()));
    beats_ += entry.beats;
    return entry;
  }

  void save() {
    if (!options_->checkpoint.empty()) Checkpoint(options_->checkpoint).add("fit", *this).save();
  }

  void persist(Archive& archive) {
    if (!is_close_to_saved(archive, "problem", signature_, 1e-9))
      throw InputError("it is of a fit with other measurements, another model or another mesh.");
    Index size = count(entries_);
    archive.value("evaluations", size);
    entries_.resize(size);
    for (Index k = 0; k < size; ++k) {
      Evaluation& entry = entries_[k];
      Vector slopes = entry.slopes.reshaped();
      archive.within(std::to_string(k), [&] {
        archive.value("x", entry.x);
        archive.value("values", entry.values);
        archive.value("slopes", slopes);
        archive.value("beats", entry.beats);
        archive.value("culprits", entry.culprits);
      });
      if (std::ranges::any_of(entry.culprits,
                              [&](Index j) { return j < 0 || j >= entry.x.size(); }))
        throw InputError("it blames an unknown that the fit does not have.");
      if (slopes.size() == 0) continue;
      require_size("The slopes of a fit", slopes.size(), entry.values.size() * entry.x.size());
      entry.slopes = slopes.reshaped(entry.values.size(), entry.x.size());
    }
  }

 private:
  [[nodiscard]] Evaluation attempt(const Vector& x,
                                   const std::function<Evaluation()>& compute) const {
    const auto give_up = [&](const Error& error) {
      tell(fmt::format("A trial has failed, so the next step is shorter. {}", error.what()));
      return Evaluation{x};
    };
    try {
      return compute();
    } catch (const SolverError& error) {
      return give_up(error);
    } catch (const InputError& error) {
      return give_up(error);
    }
  }

  const PatientFitOptions* options_;
  std::vector<double> signature_;
  std::vector<Evaluation> entries_;
  Index used_ = 0;
  int beats_ = 0;
};

}  // namespace myofem::detail
