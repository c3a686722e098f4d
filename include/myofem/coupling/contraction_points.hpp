/// Excitation-contraction coupling: a contraction model at every quadrature point of a wall.
#pragma once

#include "myofem/cells/contraction.hpp"
#include "myofem/core/pending_step.hpp"
#include "myofem/electro/activation_source.hpp"
#include "myofem/fem/transfer.hpp"
#include "myofem/mechanics/solid.hpp"
#include "myofem/solvers/detail/iterative/positive_solver.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace myofem {

/// The link from an activation source to a wall, for a coupling of your own. It holds the model's
/// inputs and states. The two meshes may differ.
template <int Dim>
class ContractionPoints {
 public:
  /// Starts in the model's initial state for the source and the wall as they are now. It keeps no
  /// reference to either. `contractility` is as in `StaggeredOptions`.
  ContractionPoints(Contraction model, const ActivationSource<Dim>& source, const Solid<Dim>& wall,
                    Vector contractility = {});

  /// Takes the potential and the model's signal from the source.
  void read(const ActivationSource<Dim>& source);
  /// Sets the fibre stretch and its rate in 1/ms, at each point.
  void set_stretch(const Vector& stretch, const Vector& rate);
  [[nodiscard]] Vector stretch() const { return tables_.inputs.col(Tables::stretch).head(size()); }
  [[nodiscard]] Vector stretch_rate() const {
    return tables_.inputs.col(Tables::stretch_rate).head(size());
  }

  /// Puts the model in its initial state for the present inputs.
  void start(double time);
  /// Begins a step: all changes from now on are undone, unless the result is committed.
  PendingStep begin_step();
  /// Takes a step of `dt` ms that ends at `time`, with the inputs held.
  void advance(double dt, double time);

  /// The activation and the active stiffness, for `Solid::begin_step`. It throws a `SolverError` if
  /// they are not finite.
  [[nodiscard]] ActiveState active_state() const;

  // For a monolithic solver:

  /// The name of the ionic model's state that drives the contraction model.
  [[nodiscard]] const std::string& signal() const { return model_.signal(); }
  /// Takes a step with this potential and signal at the source's nodes. The result's stiffness is
  /// the exact derivative with respect to the stretch. There is no result if a value is not finite.
  /// A smoothed signal is not local, and so stays that of the last `read`.
  [[nodiscard]] std::optional<ActiveState> advance_implicitly(double dt, double time,
                                                              const Vector& potential,
                                                              const Vector& signal);
  /// The directional derivative of the activation of `advance_implicitly`, along changes of the
  /// potential and the signal at the source's nodes.
  [[nodiscard]] Vector activation_derivative(const Vector& potential, const Vector& signal) const;

  /// Saves or loads the state, for a `Checkpoint`.
  void persist(Archive& archive);

 private:
  friend struct detail::Access;
  using Tables = detail::ContractionTables;

  [[nodiscard]] const Tables& tables() const { return tables_; }
  [[nodiscard]] const Transfer<Dim>& points() const { return to_points_; }
  void observe(std::function<void(double dt)> before_advance) {
    before_advance_ = std::move(before_advance);
  }

  [[nodiscard]] const detail::AnyContraction& functions() const {
    return detail::Access::functions(model_);
  }
  [[nodiscard]] bool is_smoothed() const { return functions().smoothing > 0.0; }
  [[nodiscard]] Index size() const { return to_points_.size(); }
  [[nodiscard]] Vector output(Tables::Output column) const {
    const auto values = tables_.outputs.col(column).head(size());
    return contractility_.size() > 0 ? Vector(contractility_.cwiseProduct(values)) : values;
  }
  [[nodiscard]] ActiveState with_stiffness(Tables::Output column) const;

  void prepare_smoothing();
  [[nodiscard]] const Vector& smoothed(const Vector& signal);

  void step(double dt, double time, bool differentiate);

  /// The activation after 20 ms of signals that suit calcium in mM, a gate and a potential.
  [[nodiscard]] std::vector<double> signature() const;

  /// Sets an input at each point. Rows past the last point repeat it.
  void set(Tables::Input column, const Vector& values);

  Contraction model_;
  Space<Dim> space_;  // of the source
  Mesh<Dim> wall_mesh_;
  std::vector<Point> points_;
  Transfer<Dim> to_points_;
  Vector contractility_;
  Tables tables_;
  std::shared_ptr<Tables> snapshot_;  // kept only for its storage
  double time_ = 0.0;                 // for messages
  SparseMatrix helmholtz_;
  std::optional<detail::PositiveSolver> smoother_;
  Vector lumped_;
  Vector smooth_;
  std::function<void(double)> before_advance_;
};

template <int Dim>
ContractionPoints(Contraction, const ActivationSource<Dim>&, const Solid<Dim>&, Vector = {})
    -> ContractionPoints<Dim>;

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/coupling/detail/impl/contraction_points.ipp"
#endif
