/// What the contraction model reads of an eikonal wave, linearised in the maps of that wave.
#pragma once

#include "myofem/heart/detail/gradients/beat_record.hpp"
#include "myofem/heart/detail/waves/tree_conduction.hpp"

#include <array>
#include <string>
#include <vector>

namespace myofem::detail {

/// A change of the activation time and of the APD90 at each vertex, or their weights as partial
/// sums.
using MapChange = Eigen::Matrix<double, Eigen::Dynamic, 2>;

/// The record must outlive it.
class LinearWave {
 public:
  explicit LinearWave(const BeatRecord& record)
      : record_(&record), myocytes_(record.eikonal()->myocytes(record.parts.conduction.value())) {}

  [[nodiscard]] const Space<3>& space() const { return myocytes_.space(); }

  /// Takes the slopes of a step.
  void begin(const BeatStep& step) {
    const Index readings = step.contraction.readings();
    const double end = record_->traces["time_ms"][step.parts.back().row];
    const std::string& signal = record_->parts.contraction.signal();
    rows_ = static_cast<Index>(step.contraction.inputs.rows());
    slopes_.resize(readings);
    for (Index k = 0; k < readings; ++k) {
      const double time = end - (readings - 1 - k) * step.contraction.dt;
      slopes_[k][1] = slopes("potential", time);
      slopes_[k][0] = signal == "potential" ? slopes_[k][1] : slopes(signal, time);
    }
  }

  [[nodiscard]] DriveChange no_change() const {
    const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(rows_, count(slopes_));
    return {zero, zero};
  }

  [[nodiscard]] DriveChange change(const MapChange& maps) const {
    DriveChange drive = no_change();
    for (Index k = 0; k < count(slopes_); ++k) {
      for (int j = 0; j < 2; ++j) {
        drive[j].col(k).head(transfer().size()) =
            transfer()(Vector(slopes_[k][j].cwiseProduct(maps).rowwise().sum()));
      }
    }
    return drive;
  }

  /// Adds the transpose of `change`.
  void add_adjoint(const DriveChange& drive, MapChange& maps) const {
    for (Index k = 0; k < count(slopes_); ++k) {
      for (int j = 0; j < 2; ++j) {
        Vector at_nodes = Vector::Zero(maps.rows());
        Access::add_transposed(transfer(), Vector(drive[j].col(k).head(transfer().size())),
                               at_nodes);
        maps += at_nodes.asDiagonal() * slopes_[k][j];
      }
    }
  }

 private:
  [[nodiscard]] const Transfer<3>& transfer() const { return record_->to_points(); }

  /// A myocyte follows a piecewise linear table, so short differences are exact.
  [[nodiscard]] MapChange slopes(const std::string& state, double time) const {
    constexpr double h = 1e-6 * ms;
    const auto at = [&](double later, double longer) {
      return Access::state_at(myocytes_, state, time - later, longer);
    };
    MapChange result(space().size(), 2);
    result << at(h, 0.0) - at(-h, 0.0), at(0.0, h) - at(0.0, -h);
    return result / (2.0 * h);
  }

  const BeatRecord* record_;
  ReactionEikonal<3> myocytes_;
  Index rows_ = 0;
  std::vector<std::array<MapChange, 2>> slopes_;  // of the signal and the potential in each reading
};

}  // namespace myofem::detail
