/// The volume that a surface encloses.
#pragma once

#include "myofem/fem/field.hpp"
#include "myofem/mechanics/detail/terms/moving_surface.hpp"

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace myofem {
namespace detail {

/// The cavity volume V = -1/Dim ∫ x·n da. Each opening is closed by a cone from its rim to the mean
/// of the rim's vertices. So the volume does not change with a rigid motion, and the base need be
/// neither flat nor fixed.
template <int Dim>
class CavityVolume {
 public:
  explicit CavityVolume(MovingSurface<Dim> surface);

  [[nodiscard]] const MovingSurface<Dim>& surface() const { return surface_; }

  [[nodiscard]] double volume(const Vector& u) const;

  /// ∂V/∂u, as this MPI rank's partial sum. `areas` are the surface's nodal areas.
  [[nodiscard]] Vector gradient(const Vector& u, const Vector& areas) const;

 private:
  /// The nodes of an edge of the rim: start, end and middle, as the surface's facet runs. In the
  /// plane, an end point of the surface and whether the surface starts there.
  using Rim = std::array<Index, 3>;
  struct Opening {
    std::vector<Rim> rims;  // on this MPI rank
    Index size = 0;         // how many on all ranks
  };
  struct Side {
    std::array<std::int64_t, 2> ends;  // by names that all MPI ranks know
    int rank;
    Rim rim;
  };

  [[nodiscard]] const Communicator& world() const { return surface_.space().mesh().communicator(); }

  [[nodiscard]] int rim_nodes() const { return Dim == 2 ? 1 : surface_.space().order() + 1; }

  /// The sides that only one facet has, which form the rims.
  [[nodiscard]] static std::vector<Side> unpaired(const std::vector<Side>& sides);

  /// The sides of all the surface's facets on this MPI rank.
  [[nodiscard]] std::vector<Side> sides() const;

  void find_openings();

  [[nodiscard]] Point centre(const Vector& u, const Opening& opening) const;

  /// Calls `visit(rim, N, area)` for slices of the cone, with areas that face into the cavity.
  template <class Visit>
  void sweep(const Vector& u, const Opening& opening, const Point& tip, const Visit& visit) const;

  MovingSurface<Dim> surface_;
  std::vector<Opening> openings_;
};

}  // namespace detail

/// The volume in mm³ that a surface encloses after a displacement, with a cap on each opening.
template <int Dim>
[[nodiscard]] double cavity_volume(const Field<Dim>& displacement, std::string_view surface);

/// The volume in mm³ that a surface encloses in the reference configuration, with the same caps.
template <int Dim>
[[nodiscard]] double cavity_volume(const Mesh<Dim>& mesh, std::string_view surface);

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/impl/cavity_volume.ipp"
#endif
