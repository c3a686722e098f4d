/// The myocytes at the nodes of a tissue, grouped by their ionic model.
#pragma once

#include "myofem/cells/membrane.hpp"
#include "myofem/core/detail/state/places.hpp"
#include "myofem/electro/tissue_options.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace myofem::detail {

class MembraneLayout {
 public:
  static constexpr int none = -1;

  struct Group {
    Membrane membrane;
    std::vector<Index> nodes;
    StateTable states;
    int family;  ///< the group whose upstroke it shares, and so its calibration
  };

  /// V at all nodes, padded to whole packs. The state tables hold only a working copy of it.
  Vector potential;

  MembraneLayout(Index nodes, Membrane membrane);

  /// Starts new myocytes at these nodes, which are in ascending order, unless they have been
  /// removed.
  void assign(std::vector<Index> nodes, Membrane membrane, std::optional<int> family = {});
  void remove(const std::vector<Index>& nodes) { hand_over(nodes, none); }

  [[nodiscard]] std::vector<Group>& groups() { return groups_; }
  [[nodiscard]] int group_count() const { return count(groups_); }
  [[nodiscard]] int group_of(Index node) const { return owner_[node]; }
  [[nodiscard]] int family(int group) const { return group == none ? none : groups_[group].family; }
  [[nodiscard]] const Membrane& membrane(int group) const { return groups_[group].membrane; }

  /// Whether a state name means V. A name that no model has is an error.
  [[nodiscard]] bool is_potential(std::string_view state) const;

  /// A state at each node. It is zero where the model lacks it.
  [[nodiscard]] Vector values(std::string_view state) const;

  void set(std::string_view state, const Vector& values);

  /// The initial potential of each node's myocyte, and zero where there is none.
  [[nodiscard]] Vector first_potential() const;

  /// They are `quiet` if none is in its upstroke.
  void advance(double dt, Splitting splitting, bool quiet);

  struct Divergence {
    Index node;
    std::string state;
    const Membrane* membrane;
  };

  [[nodiscard]] std::optional<Divergence> divergence();

  void persist(Archive& archive, const Places& nodes, const Communicator& world);

 private:
  /// The states of myocytes that have been depolarised for a millisecond.
  [[nodiscard]] static std::vector<double> signature(const Membrane& membrane);

  void hand_over(const std::vector<Index>& nodes, int owner);

  /// Steps the old potential again, beside the new values of the other states.
  void retake_potential(Group& g, Index begin, Index end, double dt) const;

  std::vector<int> owner_;  // the group of each node
  std::vector<Group> groups_;
};

/// The message for myocytes that have diverged in a step of `dt` ms that ended at `time`.
[[nodiscard]] std::string describe_divergence(MembraneLayout& myocytes,
                                              const std::vector<Point>& positions,
                                              const Communicator& world, double time, double dt);

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/electro/detail/membrane/membrane_layout.ipp"
#endif
