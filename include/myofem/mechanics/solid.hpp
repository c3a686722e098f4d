/// Finite-strain mechanics of soft tissue, quasi-static or dynamic.
#pragma once

#include "myofem/fem/field.hpp"
#include "myofem/mechanics/boundary_condition.hpp"
#include "myofem/mechanics/detail/stepping/continuation.hpp"
#include "myofem/mechanics/solid_options.hpp"
#include "myofem/mechanics/solid_results.hpp"
#include "myofem/mechanics/solid_step.hpp"
#include "myofem/mechanics/supports.hpp"

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace myofem {

/// A finite-strain solid, in the total Lagrangian formulation: ρ ü - Div P = b. Two dimensions are
/// plane strain, with a depth of 1 mm. Materials, boundary conditions, loads and the activation
/// take effect in the next `solve` or `advance`; a load that changes at once is ramped over that
/// step. If a step fails it throws a `SolverError`, and the solid stays in its last good state.
template <int Dim>
  requires(Dim == 2 || Dim == 3)
class Solid {
 public:
  Solid(const Mesh<Dim>& mesh, const Fibres& fibres, const Material& material,
        const SolidOptions& options = {});
  ~Solid();
  // A copy would share its circulations and its linear solver.
  Solid(const Solid&) = delete;
  Solid& operator=(const Solid&) = delete;
  // NOLINTBEGIN(performance-noexcept-move-constructor): Eigen's sparse matrices move by copying
  Solid(Solid&&) = default;
  Solid& operator=(Solid&&) = default;
  // NOLINTEND(performance-noexcept-move-constructor)

  void set_material(const std::string& region, const Material& material);

  /// Adds a built-in Dirichlet or Robin boundary condition. A `Clamp` or a `Slide` replaces an
  /// earlier one on that surface. Springs and dashpots add to what is there.
  template <Support Kind>
  void support(const std::string& surface, const Kind& kind) {
    model().add(surface, kind);
    solver_.model_changed();
  }

  /// Adds any `BoundaryCondition`: a built-in one as `support` does, or a traction of your own,
  /// which adds to what is there and counts in the surface's `reaction`.
  template <BoundaryCondition Condition>
  void apply(const std::string& surface, const Condition& condition) {
    if constexpr (Support<Condition>) {
      support(surface, condition);
    } else {
      detail::validate(condition);
      model().add(surface, detail::any_traction(condition));
      solver_.model_changed();
    }
  }

  /// Removes the rigid-body modes r that the boundary conditions leave free, by the constraint
  /// ∫ u·r dV = 0. Without this, such a mode is an error. The Lagrange multiplier is a body force
  /// along r, which balances any net load.
  void remove_rigid_motions();

  /// Follower pressure (Neumann boundary condition): P N = -p J F⁻ᵀ N, in kPa. It replaces an
  /// earlier one on that surface.
  void press(const std::string& surface, const TimeFunction& pressure);
  /// Dead traction (Neumann boundary condition): P N = traction(X, t), a force per reference area
  /// in kPa. It replaces an earlier one on that surface.
  void pull(const std::string& surface, VectorFunction traction);
  /// Sets the body force b, per reference volume in kPa/mm. It replaces an earlier one.
  void set_body_force(VectorFunction force);

  /// Couples the cavity inside a surface to a lumped-parameter (0D) circulation. Its follower
  /// pressure p is an unknown, such that V(t + dt) - V(t) = inflow(p, dt). Returns the solid's own
  /// copy of the circulation.
  template <Circulation Model>
  Model& enclose(const std::string& surface, const Model& circulation) {
    detail::validate(circulation);
    const auto copy = std::make_shared<Model>(circulation);
    enclose_any(surface, detail::any_circulation(copy));
    return *copy;
  }

  /// Balancing traction (Neumann boundary condition): P N = -f / A, where f is the net force of all
  /// pressures and A the surface's reference area. It stands for the atrium and the vessels that a
  /// mesh of the ventricle leaves out.
  void balance_cavity_load(const std::string& surface);

  /// The reference positions of the quadrature points, element by element.
  [[nodiscard]] std::vector<Point> quadrature_points() const;

  /// Sets the activation at each of the `quadrature_points`. `advance` reaches it at its end.
  void activate(const Vector& activation);
  /// Sets the same activation at every quadrature point.
  void activate(double everywhere);

  /// Solves for the static equilibrium at the present time, with pseudo-transient continuation and
  /// load stepping as needed, and leaves the solid at rest. A cavity is filled to its preload, or
  /// held at its pressure once time has advanced.
  void solve();

  /// Advances by `dt` ms: in one time step, however long, or in several if Newton's method fails.
  void advance(double dt);

  /// Begins one time step that ends with this activation, for a coupling to solve and then commit
  /// or drop. It is not cut if it fails; `control_steps` does that.
  SolidStep<Dim> begin_step(const TimeStep& step, const ActiveState& active,
                            InitialGuess guess = InitialGuess::extrapolated);

  [[nodiscard]] double time() const { return state().clock.time(); }
  [[nodiscard]] const Mesh<Dim>& mesh() const { return model().space->mesh(); }
  /// Whether the activation is a tension or a strain. Empty if every material is passive.
  [[nodiscard]] std::optional<ActivationKind> activation_kind() const;
  /// The number of degrees of freedom on all MPI ranks, constrained ones included.
  [[nodiscard]] std::int64_t unknowns() const { return model().total_size(); }
  [[nodiscard]] const SolidStatistics& statistics() const { return solver_.statistics; }
  /// The pressure and the volume inside a surface that is enclosed or pressed.
  [[nodiscard]] CavityState cavity(const std::string& surface) const;
  /// The volume in mm³ that an enclosed cavity has gained in all steps beyond what its valves let
  /// in. It shrinks with the tolerance.
  [[nodiscard]] double cavity_leak(const std::string& surface) const;

  /// The reaction force in mN that the supports of a surface exert on the solid.
  [[nodiscard]] Point reaction(const std::string& surface) const;

  /// The displacement u in mm.
  [[nodiscard]] Field<Dim> displacement() const;
  /// The displacement in mm at a reference position. To follow many points or many steps, build a
  /// `Transfer` once.
  [[nodiscard]] Point displacement(const Point& x) const;
  /// The velocity in mm/ms.
  [[nodiscard]] Field<Dim> velocity() const;

  /// The pressure p in kPa, positive in compression: the Lagrange multiplier of J = 1, or
  /// -K (J - 1) if the solid is nearly incompressible. Without pressure unknowns it is minus the
  /// mean normal Cauchy stress in each element.
  [[nodiscard]] Field<Dim> pressure() const;

  /// The fibre stretch λ = |F f₀| at the `quadrature_points`.
  [[nodiscard]] Vector fibre_stretch() const;

  /// The activation, averaged over the quadrature points of each element.
  [[nodiscard]] Field<Dim> activation() const;

  /// Stresses, strains and energies.
  [[nodiscard]] SolidResults<Dim> results() const;

  /// Displacement, pressure and the fields of the `results`, to write out.
  [[nodiscard]] std::vector<Field<Dim>> fields() const;

  /// Saves or loads the state, for a `Checkpoint`.
  void persist(Archive& archive);

 private:
  friend struct detail::Access;

  static const SolidOptions& checked(const Mesh<Dim>& mesh, const SolidOptions& options);

  void enclose_any(const std::string& surface, const detail::AnyCirculation& circulation);

  [[nodiscard]] detail::Continuation<Dim>& solver() { return solver_; }
  [[nodiscard]] const detail::Continuation<Dim>& solver() const { return solver_; }

  /// Write access, which puts every `SolidStep` out of date.
  [[nodiscard]] detail::Equilibrium<Dim>& model() {
    ++solver_.revision;
    return solver_.model;
  }
  [[nodiscard]] const detail::Equilibrium<Dim>& model() const { return solver_.model; }
  [[nodiscard]] const detail::SolidState& state() const { return solver_.state; }

  detail::Continuation<Dim> solver_;
};

template <int Dim>
Solid(Mesh<Dim>, Fibres, Material, SolidOptions = {}) -> Solid<Dim>;

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/impl/solid.ipp"
#endif
