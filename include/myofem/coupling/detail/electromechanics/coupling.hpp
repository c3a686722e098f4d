/// What the staggered and the monolithic coupling share.
#pragma once

#include "myofem/coupling/contraction_points.hpp"
#include "myofem/electro/activation_source.hpp"
#include "myofem/fem/transfer.hpp"
#include "myofem/mechanics/solid.hpp"

#include <optional>
#include <string>
#include <vector>

namespace myofem::detail {

/// The source, the wall, the contraction model and the transfers between their meshes. It uses only
/// their public interfaces. The source and the wall must outlive it.
template <int Dim>
class Coupling {
 public:
  ActivationSource<Dim>* source;
  Solid<Dim>* wall;
  ContractionPoints<Dim> points;

  /// Brings the wall to its static equilibrium, which fills each cavity to its preload.
  Coupling(ActivationSource<Dim>& electrical, Solid<Dim>& mechanical, Contraction contraction,
           const Vector& contractility = {});

  void require_same_time() const;

  /// The displacement in a wall's unknowns, as three components for each node of the source.
  [[nodiscard]] Vector on_source(const Vector& unknowns) const;

  /// A stress in the wall's elements, in those of a source that `needs_stress`.
  [[nodiscard]] Vector stress_on_source(const Vector& stress) const {
    return (*to_elements_)(stress);
  }

  /// Hands the wall's deformation, and its stress if that is needed, to the source.
  void feed_back() const;

  [[nodiscard]] std::vector<Field<Dim>> fields() const;

  void persist(Archive& archive, const std::string& kind);

 private:
  Index displacements_;  // how many the wall has
  Transfer<Dim> to_wall_;
  Transfer<Dim> to_source_;
  std::optional<Transfer<Dim>> to_elements_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/coupling/detail/electromechanics/coupling.ipp"
#endif
