/// The derivatives of a contraction model over one step of the wall, and their transposes.
#pragma once

#include "myofem/cells/contraction.hpp"
#include "myofem/core/parallel.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace myofem::detail {

/// What a contraction model was given in one step of the wall. Tables have a row for each point, in
/// whole packs. A step without readings puts the model in its initial state.
struct ContractionStep {
  Eigen::MatrixXd states;        ///< at its start
  Eigen::MatrixXd inputs;        ///< those of the first reading, as in `ContractionTables`
  Eigen::MatrixXd signals{};     ///< a column for each reading
  Eigen::MatrixXd potentials{};  ///< the same, or empty if they are the signals
  double dt = 0.0;               ///< from one reading to the next

  [[nodiscard]] Index readings() const { return static_cast<Index>(signals.cols()); }
  [[nodiscard]] auto potential(Index reading) const {
    return (potentials.cols() > 0 ? potentials : signals).col(reading);
  }
};

/// A change of the signals and of the potentials in a step, or their weights, with a column for
/// each reading. Both are empty for none.
using DriveChange = std::array<Eigen::MatrixXd, 2>;

/// The states at the end of a step, and then the activation and the active stiffness.
[[nodiscard]] inline Eigen::MatrixXd outcome(const AnyContraction& model,
                                             const ContractionStep& step) {
  using Tables = ContractionTables;
  const auto rows = static_cast<Index>(step.inputs.rows());
  Tables tables{step.states, step.inputs, Eigen::MatrixXd::Zero(rows, 5)};
  if (step.readings() == 0) model.start(tables);
  parallel_ranges(model.advance ? rows : 0, 256, [&](Index begin, Index end) {
    if (step.readings() == 0) model.advance(tables, begin, end, 0.0, false);
    for (Index k = 0; k < step.readings(); ++k) {
      auto inputs = tables.inputs.middleRows(begin, end - begin);
      inputs.col(Tables::signal) = step.signals.col(k).segment(begin, end - begin);
      inputs.col(Tables::potential) = step.potential(k).segment(begin, end - begin);
      model.advance(tables, begin, end, step.dt, false);
    }
  });
  Eigen::MatrixXd result(rows, step.states.cols() + 2);
  if (step.states.cols() > 0) result.leftCols(step.states.cols()) = tables.states;
  result.rightCols(2) = tables.outputs.leftCols(2);
  return result;
}

/// The derivative of the `outcome` of a start in the fibre stretch. A model's initial state takes
/// no dual numbers, so this is a central difference.
[[nodiscard]] inline Eigen::MatrixXd start_slope(const AnyContraction& model,
                                                 ContractionStep start) {
  constexpr double h = 1e-6;
  start.inputs.col(ContractionTables::stretch).array() += h;
  const Eigen::MatrixXd longer = outcome(model, start);
  start.inputs.col(ContractionTables::stretch).array() -= 2.0 * h;
  return (longer - outcome(model, start)) / (2.0 * h);
}

/// The Jacobians of one pack of points, sub-step by sub-step. Each takes the states, the stretch,
/// its rate, the signal and the potential. The last gives the activation and the stiffness, and the
/// others the next states.
class PackJacobians {
 public:
  PackJacobians(const AnyContraction& model, const ContractionStep& step)
      : model_(&model),
        step_(&step),
        n_(static_cast<int>(step.states.cols())),
        sub_steps_(step_count(step.dt, model.longest_step)),
        steps_(n_ > 0 ? sub_steps_ * step.readings() : 0),
        entries_((steps_ * n_ + 2) * (n_ + 4), 0.0),
        y_(n_ + 2),
        next_(n_ + 2) {}

  void evaluate(Index row) {
    const auto load = [&](const auto& column) { return Access::load<Pack>(column.data() + row); };
    const auto input = [&](Index k) {
      return Excitation<Pack>{load(step_->signals.col(k)), load(step_->potential(k)),
                              load(step_->inputs.col(ContractionTables::stretch)),
                              load(step_->inputs.col(ContractionTables::stretch_rate))};
    };
    for (int i = 0; i < n_; ++i) y_[i] = load(step_->states.col(i));
    for (int k = 0; k < steps_; ++k)
      model_->linearise(y_.data(), input(reading(k)), step_->dt / sub_steps_, &entry(k, 0, 0));
    model_->linearise(y_.data(), input(reading(steps_)), 0.0, &entry(steps_, 0, 0));
  }

  /// Turns changes of the states, the stretch, its rate and the drive into that of the `outcome`.
  void apply(Eigen::MatrixXd& change, const DriveChange& drive, Index row) {
    load(change, row);
    for (int k = 0; k <= steps_; ++k) {
      for (int i = 0; i < rows(k); ++i) {
        next_[i] = 0.0;
        for (int j = 0; j < n_ + 2; ++j) next_[i] += entry(k, i, j) * y_[j];
        for (int j = 0; j < 2 && drive[j].size() > 0; ++j)
          next_[i] += entry(k, i, n_ + 2 + j) * Access::load<Pack>(&drive[j](row, reading(k)));
      }
      std::copy_n(next_.begin(), rows(k), y_.begin() + first(k));
    }
    store(change, row);
  }

  /// It adds to the weights of the drive, if there are any.
  void apply_transposed(Eigen::MatrixXd& weights, DriveChange& drive, Index row) {
    load(weights, row);
    for (int k = steps_; k >= 0; --k) {
      for (int i = 0; i < rows(k); ++i) next_[i] = std::exchange(y_[first(k) + i], 0.0);
      for (int i = 0; i < rows(k); ++i) {
        for (int j = 0; j < n_ + 2; ++j) y_[j] += entry(k, i, j) * next_[i];
        for (int j = 0; j < 2 && drive[j].size() > 0; ++j) {
          double* const sum = &drive[j](row, reading(k));
          Access::store(Pack(Access::load<Pack>(sum) + entry(k, i, n_ + 2 + j) * next_[i]), sum);
        }
      }
    }
    store(weights, row);
  }

 private:
  // Jacobian k overwrites so many values, from this one on.
  [[nodiscard]] int rows(int k) const { return k < steps_ ? n_ : 2; }
  [[nodiscard]] int first(int k) const { return k < steps_ ? 0 : n_; }
  [[nodiscard]] Index reading(int k) const {
    return k < steps_ ? k / sub_steps_ : step_->readings() - 1;
  }
  [[nodiscard]] Pack& entry(int k, int i, int j) { return entries_[(k * n_ + i) * (n_ + 4) + j]; }

  void load(const Eigen::MatrixXd& table, Index row) {
    for (int j = 0; j < n_ + 2; ++j) y_[j] = Access::load<Pack>(&table(row, j));
  }
  void store(Eigen::MatrixXd& table, Index row) const {
    for (int j = 0; j < n_ + 2; ++j) Access::store(y_[j], &table(row, j));
  }

  const AnyContraction* model_;
  const ContractionStep* step_;
  int n_;
  int sub_steps_;
  int steps_;
  std::vector<Pack> entries_;
  std::vector<Pack> y_;
  std::vector<Pack> next_;
};

/// Calls `use(jacobians, row)` on threads for each pack. A prescribed activation has only zeros.
template <class Use>
void linearise(const AnyContraction& model, const ContractionStep& step, const Use& use) {
  parallel_ranges(static_cast<Index>(step.inputs.rows()), 256, [&](Index begin, Index end) {
    PackJacobians jacobians(model, step);
    for (Index row = begin; row < end; row += Pack::lanes) {
      if (model.linearise) jacobians.evaluate(row);
      use(jacobians, row);
    }
  });
}

}  // namespace myofem::detail
