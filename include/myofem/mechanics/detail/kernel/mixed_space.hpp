/// The unknowns of a solid: the displacement, then the pressure, then a border.
#pragma once

#include "myofem/fem/detail/assembly/pattern.hpp"
#include "myofem/fem/space.hpp"
#include "myofem/mechanics/solid_options.hpp"
#include "myofem/mesh/topology.hpp"

#include <cmath>
#include <cstdint>

namespace myofem::detail {

/// A typical stiffness of tissue in kPa. It turns errors of volume into forces, so that one norm
/// can weigh all equations of a solid.
inline constexpr double reference_modulus = 10.0;

template <int Dim>
struct MixedSpace {
  Elements elements;
  Space<Dim> displacement;
  Space<Dim> pressure;  ///< without unknowns, unless the elements have a pressure
  double spacing;
  /// The pressure in kPa is this times its unknown, and its equation is scaled alike.
  double pressure_scale;
  /// The facets with a pressure jump, only for `three_field`. Each facet between two MPI ranks has
  /// one more pressure, after those of the elements. It settles at the mean of its two elements',
  /// which carries the penalty on their jump from rank to rank.
  Facets facets;
  Pattern pattern;
  Sharing sharing;
  std::int64_t total_size;  ///< on all MPI ranks, without those of the cut facets

  MixedSpace(const Mesh<Dim>& mesh, Elements kind);

  [[nodiscard]] const Mesh<Dim>& mesh() const { return displacement.mesh(); }
  [[nodiscard]] Index size() const { return pattern.size(); }
  [[nodiscard]] int pressure_nodes() const {
    return has_pressure(elements) ? pressure.element().size() : 0;
  }

  /// A typical force for each mm that one node moves.
  [[nodiscard]] double nodal_stiffness() const {
    return reference_modulus * std::pow(spacing, Dim - 2);
  }

  /// The pressure stabilisation of a pair that is not inf-sup stable, over the pressure unknowns.
  [[nodiscard]] SparseMatrix stabilisation(double weight) const;

 private:
  /// Calls `visit(a, b, facet, factor)` for two pressures whose difference is penalised.
  template <class Visit>
  void for_each_jump(const Visit& visit) const;

  [[nodiscard]] Connectivity connectivity() const;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/kernel/mixed_space.ipp"
#endif
