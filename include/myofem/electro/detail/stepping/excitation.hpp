/// The foot currents with which a prescribed wave or a Purkinje network fires a tissue.
#pragma once

#include "myofem/core/detail/state/places.hpp"
#include "myofem/electro/detail/stepping/network_wave.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace myofem::detail {

/// Its copies are the snapshots of a step. The potentials `v` may be padded.
template <int Dim>
class TissueExcitation {
 public:
  explicit TissueExcitation(Space<Dim> space) : space_(std::move(space)) {}

  void prescribe(const Field<Dim>& times, const Firing& firing);
  void connect(const PurkinjeNetwork& purkinje, const std::optional<Firing>& his, double now);

  [[nodiscard]] bool is_prescribed() const { return !waves_.empty(); }
  /// Whether a foot on any MPI rank has begun before this time, and has not ended.
  [[nodiscard]] bool any_on(double time) const { return earliest_ < time; }

  /// The mean dV/dt of the feet at each node. None takes a node past its threshold.
  [[nodiscard]] Vector rates(const Vector& v, double from, double to) const;

  /// Ends the feet that have done their work, and passes waves through the junctions. The muscle
  /// fires a junction when it rises through `threshold`.
  void finish_step(const Vector& v, double threshold, double time);

  [[nodiscard]] std::optional<Field<1>> network_time() const;

  /// Warns if much of the muscle has activated well before its prescribed time.
  void check_prescribed(const Field<Dim>& activation) const;

  void persist(Archive& archive, const Places& nodes);

 private:
  struct Feet {
    Firing firing;
    Vector starts;  ///< of each node's present or next foot, or infinite

    void add_rates(const Vector& v, double from, double to, Vector& rates) const;
    void finish_step(const Vector& v, double time);
  };

  struct Wave {
    Feet feet;
    Field<Dim> times;
  };

  struct Junction {
    Index vertex;             ///< of the network
    std::vector<Index> ball;  ///< the nodes that it fires
    Index sensor = -1;        ///< the nearest node, if this MPI rank has it
  };

  struct Tree {
    Feet feet;
    NetworkWave wave;
    std::shared_ptr<const std::vector<Junction>> junctions;
    std::vector<double> excited;  ///< 1 for a junction whose muscle is above the threshold
    std::vector<double> passed;   ///< when each last passed a wave into the muscle
  };

  [[nodiscard]] std::vector<Junction> junctions_of(const PurkinjeNetwork& purkinje) const;
  void hear_muscle(const Vector& v, double threshold, double time);
  /// Returns whether a foot was set.
  bool advance_network(double time);
  void find_earliest();

  Space<Dim> space_;
  std::vector<Wave> waves_;
  std::optional<Tree> tree_;
  double earliest_ = HUGE_VAL;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/electro/detail/stepping/excitation.ipp"
#endif
