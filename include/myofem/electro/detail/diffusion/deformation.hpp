/// The deformed shape of a tissue, and what its `Feedback` makes of it.
#pragma once

#include "myofem/electro/detail/diffusion/diffusion.hpp"
#include "myofem/electro/detail/diffusion/tissue_mass.hpp"
#include "myofem/electro/detail/membrane/membrane_layout.hpp"
#include "myofem/electro/feedback.hpp"

#include <optional>
#include <utility>
#include <vector>

namespace myofem::detail {

template <int Dim>
class Deformation {
 public:
  using Operators = std::vector<DiffusionOperator<Dim>*>;

  // At each node, for the feedback that needs it.
  Vector volume;       ///< J
  Vector conductance;  ///< of the stretch-activated current, in 1/ms

  Deformation(const Space<Dim>& space, const Feedback& feedback);

  [[nodiscard]] const std::vector<Point>& positions() const {
    return displaced_ ? positions_ : mesh_.vertices();
  }

  /// Those at which the operators are assembled, or null if that is the mesh.
  [[nodiscard]] const std::vector<Point>* conducting_positions() const {
    return !moves() ? nullptr : lags_ ? &lagging_ : &positions_;
  }

  /// Returns whether `assemble` must follow. If the conductivity `may_lag`, it stays as it is until
  /// the edges have changed by 3 %, as a root mean square.
  bool displace(const Vector& displacement, bool may_lag = false);

  /// Ends a lag, and returns whether there was one. Then `assemble` must follow.
  [[nodiscard]] bool catch_up() { return std::exchange(lags_, false); }

  void set_stress(const Vector& stress);

  /// Brings the operators and the nodal values up to date, at the potential `v`. Returns an element
  /// whose diffusivity is indefinite.
  [[nodiscard]] std::optional<Index> assemble(const Operators& operators,
                                              const Eigen::Ref<const Vector>& v,
                                              const MembraneLayout& myocytes,
                                              const TissueMass& mass);

  /// The change of the outflow of `u` with which the assisted diffusivity follows changes of the
  /// potential and of the stress. Either may be empty.
  [[nodiscard]] Vector assisted_outflow(const DiffusionOperator<Dim>& inner, const Vector& dv,
                                        const Vector& stress_change, const Vector& u) const;

  /// The derivatives of `volume` and `conductance` along a motion.
  [[nodiscard]] std::pair<Vector, Vector> change(const DiffusionOperator<Dim>& inner,
                                                 const TissueMass& mass,
                                                 const Vector& motion) const;

  [[nodiscard]] double reversal() const {
    return feedback_.stretch_current.value_or(StretchCurrent{}).reversal;
  }

  /// Integrates the stretch-activated current alone over `dt`, exactly.
  void pass_stretch_current(Eigen::Ref<Vector> v, double dt) const;

  [[nodiscard]] bool varies() const { return displaced_ || feedback_.potential_assisted != 0.0; }

  /// Whether it has a displacement or a stress that an `earlier` state lacked.
  [[nodiscard]] bool has_more_than(const Deformation& earlier) const {
    return displaced_ != earlier.displaced_ || stressed_ != earlier.stressed_;
  }

  /// Saves or loads the state. After loading, call `assemble`.
  void persist(Archive& archive, const Places& nodes);

 private:
  [[nodiscard]] bool assisted() const;
  [[nodiscard]] bool needs_kinematics() const {
    return feedback_.volume || feedback_.stretch_current;
  }
  [[nodiscard]] double full_conductance() const {
    return feedback_.stretch_current ? feedback_.stretch_current->conductance : 0.0;
  }

  [[nodiscard]] bool moves() const { return feedback_.conduction != PullBack::none && displaced_; }

  /// The root mean square of the strain between two shapes, in a sample of the edges.
  [[nodiscard]] double strain(const std::vector<Point>& from, const std::vector<Point>& to) const;

  /// What a potential above rest and a stress add to an element's diffusivity. Either may be empty.
  [[nodiscard]] Eigen::Matrix3d assistance(Index cell, const Vector& v, const Vector& stress) const;

  Mesh<Dim> mesh_;
  Feedback feedback_;
  bool displaced_ = false;
  bool stressed_ = false;
  bool lags_ = false;
  std::vector<Point> positions_;
  std::vector<Point> lagging_;  // those of the operators, if they lag
  Vector stress_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/electro/detail/diffusion/deformation.ipp"
#endif
