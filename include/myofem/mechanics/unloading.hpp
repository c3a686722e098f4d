/// Prestress (unloading): the stress-free reference configuration of a heart imaged under pressure.
#pragma once

#include "myofem/core/units.hpp"
#include "myofem/mechanics/solid.hpp"

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace myofem {
namespace detail {
class Unloading;
}  // namespace detail

/// The blood pressure on a surface at the time of the image.
struct CavityPressure {
  std::string surface;
  double pressure;  ///< kPa
};

/// Builds the wall with its supports on a mesh, with its passive moduli times `stiffness`.
using WallBuilder = std::function<Solid<3>(const Mesh<3>&, const Fibres&, double stiffness)>;

/// When `unload` stops, and what it fits.
struct UnloadingOptions {
  double tolerance = 0.05 * mm;  ///< on each node's distance from the image
  int max_inflations = 100;
  /// A second point of the first cavity's passive pressure-volume curve, such as a measured end of
  /// diastole. The stiffness is scaled to meet its volume within 0.2 %, while the other pressures
  /// keep their ratio to the first.
  std::optional<CavityState> measured{};
  /// Called after each inflation with the largest distance from the image, in mm.
  std::function<void(double)> observe{};
};

/// The result of `unload`: the stress-free mesh and its fibres.
struct Unloaded {
  Mesh<3> image;
  Mesh<3> mesh;   ///< with the image's elements, vertices and labels, in their order
  Fibres fibres;  ///< which inflation turns into those of the image
  double stiffness = 1.0;
  int inflations = 0;

  /// The largest distance in mm of a displaced node of the mesh from its place in the image.
  /// The mid-edge nodes count if the image is curved.
  [[nodiscard]] double distance(const Field<3>& displacement) const;

  /// Where a point of the image lies in the stress-free mesh.
  [[nodiscard]] Point position(const Point& in_image) const;

 private:
  friend class detail::Unloading;

  /// The nodes that define the shape of the image, on that or on the stress-free mesh.
  [[nodiscard]] Space<3> nodes(const Mesh<3>& of) const;
  [[nodiscard]] Vector coordinates(const Mesh<3>& of) const;
  [[nodiscard]] Vector misfit(const Field<3>& displacement) const;
  [[nodiscard]] double largest(const Vector& vectors) const;
};

namespace detail {

/// The shapes were found, but no stiffness fits the measured point.
struct NoStiffnessFits : SolverError {
  using SolverError::SolverError;
};

/// The fibres on `mesh` that become the given ones when its nodes move to those of the `image`.
[[nodiscard]] Fibres pulled_back(const Mesh<3>& image, const Fibres& fibres, const Mesh<3>& mesh);

/// The vector from the image to the stress-free shape, at each node of a space on the image.
[[nodiscard]] Vector unloading_shift(const Unloaded& unloaded, const Space<3>& nodes);

}  // namespace detail

/// Finds the stress-free reference configuration that the `pressures` inflate to the `image`, by
/// the backward displacement method (Sellier 2011). The `fibres` are those of the image. Springs
/// are at rest in the result. If it finds none, it throws a `SolverError`.
[[nodiscard]] Unloaded unload(const Mesh<3>& image, const Fibres& fibres, const WallBuilder& wall,
                              const std::vector<CavityPressure>& pressures,
                              const UnloadingOptions& options = {});

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/impl/unloading.ipp"
#endif
