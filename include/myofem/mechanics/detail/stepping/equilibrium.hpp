/// The boundary-value problem of a solid: its body, boundary conditions and loads.
#pragma once

#include "myofem/fem/detail/assembly/placed_matrix.hpp"
#include "myofem/mechanics/detail/kernel/body.hpp"
#include "myofem/mechanics/detail/kernel/nodal_mass.hpp"
#include "myofem/mechanics/detail/terms/dead_loads.hpp"
#include "myofem/mechanics/detail/terms/nodal_constraints.hpp"
#include "myofem/mechanics/detail/terms/pressure_loads.hpp"
#include "myofem/mechanics/detail/terms/rigid_motions.hpp"
#include "myofem/mechanics/detail/terms/term.hpp"

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

struct AnyTraction;

/// What a spring or a dashpot was made from.
struct RobinSupport {
  std::string surface;
  PositionFunction normal{};
  PositionFunction tangential{};
  bool damps = false;
  std::optional<Index> slot{};  ///< of a floating one's translation, in the border
};

template <int Dim>
struct Equilibrium {
  std::shared_ptr<const MixedSpace<Dim>> space;
  Body<Dim> body;
  std::shared_ptr<DeadLoads<Dim>> loads;
  std::shared_ptr<PressureLoads<Dim>> pressures;
  std::vector<std::shared_ptr<Term>> terms;  ///< those two, and then the supports
  std::vector<RobinSupport> robin;
  NodalConstraints<Dim> constraints;  ///< the Dirichlet boundary conditions
  std::optional<RigidMotionRemoval<Dim>> removal;
  double stabilisation_weight;
  PlacedMatrix stabilisation;
  std::optional<NodalMass<Dim>> mass;  ///< with inertia
  Index border = 0;                    ///< how many unknowns follow those of the mesh
  int own_conditions = 0;

  Equilibrium(const Mesh<Dim>& mesh, const Fibres& fibres, const Material& material,
              const SolidOptions& options);

  [[nodiscard]] Index size() const { return space->size() + border; }
  [[nodiscard]] std::int64_t total_size() const { return space->total_size + border; }
  [[nodiscard]] Sharing sharing() const { return Access::with_border(space->sharing, border); }
  [[nodiscard]] auto supports() const { return std::span(terms).subspan(2); }

  void add(const std::string& surface, const Clamp& clamp) { constraints.add(surface, clamp); }
  void add(const std::string& surface, const Slide& slide) { constraints.add(surface, slide); }
  void add(const std::string& surface, const Spring& spring);
  void add(const std::string& surface, const Dashpot& dashpot);
  void add(const std::string& surface, const FloatingSpring& spring);
  void add(const std::string& surface, const DeformingSpring& spring);
  void add(const std::string& surface, const AnyTraction& traction);

  void allow_rigid_removal();

  /// Finds the rigid-body modes that nothing resists, and removes them or throws.
  void settle_rigid_motions(bool in_time);
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/stepping/equilibrium.ipp"
#endif
