/// The discrete adjoint: the weights of a heart's state in one measure, from the last step back.
#pragma once

#include "myofem/heart/detail/gradients/linear_part.hpp"
#include "myofem/heart/detail/gradients/tape.hpp"
#include "myofem/heart/detail/gradients/variation.hpp"
#include "myofem/mechanics/detail/sensitivity/linear_unloading.hpp"
#include "myofem/solvers/reused_factorisation.hpp"

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// Each of its steps is the transpose of that of a `ForwardSweep`.
class BackwardSweep {
 public:
  struct Parameter {
    Variation variation;
    Vector by_point;
    double rest = 0.0;  ///< what belongs to no point, from all MPI ranks
  };
  std::vector<Parameter> parameters;
  /// Those that a parameter of the wave needs.
  std::optional<LinearWave> wave;
  MapChange maps;

  /// `weights` are the derivatives of the measure in the traces, with a column for each but the
  /// time.
  BackwardSweep(const BeatRecord& record, const Tape& tape, Eigen::MatrixXd weights,
                const std::vector<std::string>& names)
      : record_(&record),
        weights_(std::move(weights)),
        of_circuit_(count(record.first_circuit.names())),
        supplies_(record.circuit_steps.size(), std::vector<double>(record.cavities.size())),
        system_(solver_, record.model().sharing(), record.wall().tolerance()),
        wall_(record),
        muscle_(Eigen::MatrixXd::Zero(record.start.inputs.rows(), record.start.states.cols() + 2)),
        assumed_(Vector::Zero(points())),
        rate_(assumed_) {
    for (const std::string& name : names) {
      parameters.push_back({{record, name}, Vector::Zero(points())});
      if (parameters.back().variation.maps() != nullptr && !wave)
        maps.setZero(wave.emplace(record).space().size(), 2);
    }
    predictor_.restart(wall_.unknowns);
    BeatStep step;
    for (Index k = tape.size() - 1; k >= 0; --k) {
      tape.read(k, step);
      retreat(step);
    }
    fill();
    if (record.shape) unload();
    for (Parameter& p : parameters) {
      p.rest += circuit_response(p.variation.circuit(), 0, no_change());
      if (const MapChange* change = p.variation.maps())
        p.rest += system_.sharing.communicator().sum(maps.cwiseProduct(*change).sum());
    }
  }

 private:
  [[nodiscard]] Index points() const { return record_->model().body.point_count(); }
  [[nodiscard]] std::vector<CavityState> no_change() const {
    return {record_->cavities.size(), {0.0, 0.0}};
  }

  void add_stretch(const Vector& weights, const Vector& x) {
    wall_.strain.col(0) += weights.cwiseQuotient(record_->model().body.fibre_stretch(x));
  }

  void retreat(const BeatStep& step) {
    const double dt = step.dt();
    add_stretch(rate_ / dt, step.parts.back().x);
    Vector stretch = -rate_ / dt;
    follow_wall(step);
    add_contraction(step.contraction);
    if (wave) wave->begin(step);
    DriveChange drive = wave ? wave->no_change() : DriveChange();
    linearise(record_->contraction(), step.contraction, [&](PackJacobians& jacobians, Index row) {
      jacobians.apply_transposed(muscle_, drive, row);
    });
    if (wave) wave->add_adjoint(drive, maps);
    const auto input = muscle_.topRightCorner(points(), 2);
    Vector assumed = std::exchange(assumed_, Vector::Zero(points())) + input.col(0);
    rate_ = input.col(1);
    if (record_->parts.extrapolates) {
      assumed += rate_ / dt;
      assumed_ = -rate_ / dt;
      rate_ = dt * assumed;
    }
    add_stretch(stretch + assumed, step.before);
  }

  void fill() {
    muscle_.rightCols(2).setZero();
    add_stretch(start(record_->start) + assumed_, record_->filling.parts[0].x);
    muscle_.setZero();
    follow_wall(record_->filling);
    add_stretch(start(record_->filling.contraction), record_->filling.before);
  }

  /// Returns the weights of the stretch at which the contraction model starts.
  [[nodiscard]] Vector start(const ContractionStep& step) {
    add_contraction(step);
    return by_point(start_slope(record_->contraction(), step));
  }

  void unload() {
    if (std::ranges::none_of(parameters,
                             [](const Parameter& p) { return p.variation.moves_shape(); }))
      return;
    const LinearStep step = inflation(*record_);
    step.tangent(system_.matrix);
    system_.transpose();
    step.body().add_strain_adjoint(wall_.strain, wall_.unknowns, wall_.shape);
    const Vector multiplier = LinearUnloading(step, system_).adjoint(wall_.unknowns, wall_.shape);
    add_wall(step, multiplier);
    for (Parameter& p : parameters) {
      if (p.variation.moves_shape() && p.variation.wall() == nullptr)
        p.rest += system_.sharing.dot(multiplier, p.variation.inflation_change(step));
    }
  }

  /// It leaves the weights of the contraction model's output in `muscle_`.
  void follow_wall(const BeatStep& step) {
    ActiveState active{Vector::Zero(points()), Vector::Zero(points()), std::move(assumed_)};
    for (int k = count(step.parts) - 1; k >= 0; --k) {
      const WallPart& part = step.parts[k];
      const LinearPart linear(*record_, step, k, system_);
      system_.transpose();
      add_circuit(part.row);
      record_->wall_traces.add_adjoint(
          part.x, weights_.row(part.row).tail(weights_.cols() - of_circuit_), wall_.unknowns);
      const Vector multiplier = linear.retreat(predictor_.predict(1.0, system_.sharing), wall_,
                                               active, supplies_[part.row]);
      predictor_.record(1.0, multiplier);
      add_wall(linear.step(), multiplier);
    }
    if (step.dt() == 0.0) active.stiffness.setZero();  // a static solve has none
    Eigen::MatrixXd output(points(), 2);
    output << active.activation, active.stiffness;
    muscle_.topRightCorner(points(), 2) = record_->contractility.asDiagonal() * output;
    std::optional<Vector> by_factor;
    for (Parameter& p : parameters) {
      const Vector* const factors = p.variation.contractility();
      if (factors == nullptr) continue;
      if (!by_factor) by_factor = output.cwiseProduct(record_->plain_output(step)).rowwise().sum();
      p.by_point += factors->cwiseProduct(*by_factor);
    }
    assumed_ = std::move(active.stretch);
  }

  void add_wall(const LinearStep& step, const Vector& multiplier) {
    for (Parameter& p : parameters) {
      const WallVariation* const wall = p.variation.wall();
      if (wall == nullptr) continue;
      if (p.variation.is_local()) {
        p.by_point += step.body().law_adjoint(multiplier, *wall);
      } else {
        p.rest += step.support_adjoint(multiplier, *wall);
      }
    }
  }

  void add_contraction(const ContractionStep& step) {
    for (Parameter& p : parameters) {
      if (const auto change = p.variation.contraction(step)) p.by_point += by_point(*change);
    }
  }
  [[nodiscard]] Vector by_point(const Eigen::MatrixXd& change) const {
    return muscle_.cwiseProduct(change).topRows(points()).rowwise().sum();
  }

  /// Adds the weights that the cavities of a row have through the circulation. That has few inputs,
  /// so each is followed forwards.
  void add_circuit(Index row) {
    constexpr double span = 1e-5;
    constexpr double volume = 10.0 * mL;  // which moves as much as a kPa does
    const Circuit before = record_->circuit_before(row);
    for (int side = 0; side < count(wall_.cavities); ++side) {
      const auto response = [&](const CavityState& change) {
        std::vector<CavityState> changes = no_change();
        changes[side] = change;
        return circuit_response({before, before, span}, row, changes);
      };
      wall_.cavities[side].pressure += response({1.0, 0.0});
      wall_.cavities[side].volume += response({0.0, volume}) / volume;
    }
  }

  /// The change of the measure, from a row on. Only in that row do the cavities change.
  [[nodiscard]] double circuit_response(CircuitChange circuit, Index first,
                                        std::vector<CavityState> changes) const {
    double sum = 0.0;
    for (Index row = first; row < count(supplies_); ++row, changes = no_change()) {
      const CircuitStep& step = record_->circuit_steps[row];
      const std::vector<double> supplies = circuit.begin(step);
      for (int side = 0; side < count(supplies); ++side)
        sum += supplies_[row][side] * supplies[side];
      sum += weights_.row(row).head(of_circuit_).dot(circuit.advance(step, changes));
    }
    return sum;
  }

  const BeatRecord* record_;
  Eigen::MatrixXd weights_;
  Index of_circuit_;                           // how many columns
  std::vector<std::vector<double>> supplies_;  // their weights in each row
  ReusedFactorisation solver_;
  LinearSystem system_;
  Predictor predictor_;
  // The weights of what a `ForwardSweep::Direction` has under these names.
  WallChange wall_;
  Eigen::MatrixXd muscle_;
  Vector assumed_;
  Vector rate_;
};

}  // namespace myofem::detail
