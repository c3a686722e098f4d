/// A contraction model at the quadrature points of a wall, driven by a tissue.
#pragma once

#include "myofem/cells/contraction.hpp"
#include "myofem/fem/assembler.hpp"
#include "myofem/fem/transfer.hpp"
#include "myofem/solvers/positive_solver.hpp"

#include <optional>
#include <utility>
#include <vector>

namespace myofem::detail {

template <int Dim>
class ContractionPoints {
 public:
  using Tables = ContractionTables;
  Tables tables;

  /// `space` is the tissue's.
  ContractionPoints(Contraction model, const Space<Dim>& space, std::vector<Point> points)
      : model_(std::move(model)),
        points_(std::move(points)),
        to_points_(space, points_),
        sharing_(space.sharing()) {
    tables.inputs.setZero(padded(size()), 4);
    tables.outputs.setZero(padded(size()), 5);
    if (!is_smoothed()) return;
    const Assembler<Dim> cells(space);
    lumped_ = cells.vector([](const Shape& v, const IntegrationPoint& /*at*/) { return v.value; });
    helmholtz_ = cells.matrix([&](const Shape& u, const Shape& v, const IntegrationPoint& /*at*/) {
      return square(model_.smoothing_) * u.gradient.dot(v.gradient);
    });
    helmholtz_.diagonal() += lumped_;
    smoother_.emplace("smoothing", sharing_, helmholtz_, std::vector{Preconditioning::jacobi});
    smooth_.setZero(space.size());
  }

  [[nodiscard]] const Contraction& model() const { return model_; }
  [[nodiscard]] bool is_smoothed() const { return model_.smoothing_ > 0.0; }
  [[nodiscard]] Index size() const { return to_points_.size(); }
  [[nodiscard]] Vector from_nodes(const Vector& values) const { return to_points_(values); }
  [[nodiscard]] Vector output(Tables::Output column) const {
    return tables.outputs.col(column).head(size());
  }

  /// Each takes values at the tissue's nodes.
  void set_potential(const Vector& potential) { set(Tables::potential, from_nodes(potential)); }
  void set_signal(const Vector& signal) {
    if (is_smoothed() && !smoother_
                              ->solve(helmholtz_, sharing_.summed(lumped_.cwiseProduct(signal)),
                                      smooth_, {.tolerance = 1e-7})
                              .converged)
      throw SolverError("The smoothing of the contraction model's signal did not converge.");
    set(Tables::signal, from_nodes(is_smoothed() ? smooth_ : signal));
  }
  /// At the points.
  void set_stretch(const Vector& stretch, const Vector& rate) {
    set(Tables::stretch, stretch);
    set(Tables::stretch_rate, rate);
  }

  /// Puts the model in its first state for the present inputs.
  void start(double time) {
    for (Index i = 0; model_.first_state_ && i < tables.inputs.rows(); ++i) {
      const std::vector<double> y = model_.first_state_({tables.inputs(i, Tables::signal),
                                                         tables.inputs(i, Tables::potential),
                                                         tables.inputs(i, Tables::stretch)});
      tables.states.resize(tables.inputs.rows(), count(y));
      for (int k = 0; k < count(y); ++k) tables.states(i, k) = y[k];
    }
    advance(0.0, time, false);
  }

  /// A step that ends at `time`, with the inputs held.
  void advance(double dt, double time, bool differentiate) {
    parallel_ranges(size(), 256, [&](Index begin, Index end) {
      if (model_.advance_) return model_.advance_(tables, begin, end, dt, differentiate);
      for (Index i = begin; i < end; ++i)
        tables.outputs(i, Tables::activation) = model_.prescribed_(points_[i], time);
    });
  }

 private:
  /// Rows past the last point repeat it.
  void set(Tables::Input column, const Vector& values) {
    if (size() == 0) return;
    tables.inputs.col(column).setConstant(values[size() - 1]);
    tables.inputs.col(column).head(size()) = values;
  }

  Contraction model_;
  std::vector<Point> points_;
  Transfer<Dim> to_points_;
  Sharing sharing_;
  SparseMatrix helmholtz_;
  std::optional<PositiveSolver> smoother_;
  Vector lumped_;
  Vector smooth_;
};

}  // namespace myofem::detail
