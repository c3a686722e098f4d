/// The bidomain equations, for the transmembrane potential V and the extracellular potential φ.
#pragma once

#include "myofem/electro/detail/diffusion/diffusion.hpp"
#include "myofem/electro/detail/diffusion/diffusion_steps.hpp"
#include "myofem/electro/detail/diffusion/lagged_diffusion.hpp"
#include "myofem/electro/tissue.hpp"

#include <optional>
#include <string>
#include <vector>

namespace myofem {

/// Bidomain tissue, with the ionic model's rate R = -I_ion / Cm:
///   χ Cm (∂V/∂t - R) = Div(σi Grad(V + φ)) + I_stim
///   Div(σi Grad V) + Div((σi + σe) Grad φ) = -I_e
/// The boundary is insulated (homogeneous Neumann), apart from stimuli. Without a Dirichlet
/// condition φ has a mean of zero. A scar keeps its extracellular conductivity.
template <int Dim>
class Bidomain final : public Tissue<Dim> {
 public:
  Bidomain(const Mesh<Dim>& mesh, const Fibres& fibres, Membrane membrane,
           const BidomainConductivity& conductivity, const TissueOptions& options = {});
  ~Bidomain() override;
  Bidomain(const Bidomain&) = default;
  Bidomain& operator=(const Bidomain&) = default;
  // NOLINTBEGIN(performance-noexcept-move-constructor): Eigen's sparse matrices move by copying
  Bidomain(Bidomain&&) = default;
  Bidomain& operator=(Bidomain&&) = default;
  // NOLINTEND(performance-noexcept-move-constructor)

  /// Sets the conductivities of a region.
  void set_conduction(const std::string& region, const BidomainConductivity& conductivity);

  /// Makes a region a bath, such as blood or torso: no myocytes, and this conductivity in S/m.
  void set_bath(const std::string& region, double conductivity);

  /// Ground electrode: the Dirichlet boundary condition φ = 0 at the selected nodes.
  void ground(const Selection& where);

  /// Adds an extracellular stimulus: a current, or an electrode at a prescribed φ. Tissue
  /// depolarises under a negative one. The currents must sum to zero, unless φ is prescribed
  /// somewhere.
  void stimulate_extracellular(const Stimulus& stimulus);

  /// The extracellular potential φ in mV, solved for the present V and the last step's electrodes.
  [[nodiscard]] Field<Dim> extracellular_potential();

  [[nodiscard]] std::vector<Field<Dim>> fields() override;

 private:
  static const Conductivity& checked(const Conductivity& outside);

  [[nodiscard]] const Sharing& sharing() const { return this->space().sharing(); }

  static Conduction inside_of(const BidomainConductivity& given);

  void build() override;

  [[nodiscard]] std::vector<detail::DiffusionOperator<Dim>*> operators() override;

  void persist_diffusion(Archive& archive, const detail::Places& nodes, bool varies) override;

  [[nodiscard]] std::function<void()> save_diffusion() override;

  void reassembled() override;

  [[nodiscard]] bool stimulated(double from, double to) const override;

  [[nodiscard]] Vector outflow() override;

  detail::Drive drive_outside(double from, double dt) override;

  void diffuse(const detail::Drive& drive, double from, double dt) override;

  void require_balance(double time) const;

  /// The right-hand side for φ, from the outflow that V alone would cause.
  [[nodiscard]] Vector outer_source(const Vector& outflow_of_v) const;

  void centre(Vector& phi) const;

  /// Solves the elliptic equation for the present V. On entry `phi` is the initial guess. The
  /// tolerance is that of the options, times the `slack`.
  void solve_elliptic(Vector& phi, double slack = 1.0);

  /// Continues the last two φ, as the initial guess of the next.
  void extrapolate_phi();

  /// Takes the step with a lagged φ if it can, and returns whether it did.
  [[nodiscard]] bool step_lagged(typename detail::LaggedDiffusion<Dim>::Step step);

  /// φ for the present V. It is solved on a copy, so that output does not affect the run.
  [[nodiscard]] Vector present_phi();

  /// Solves both equations together, for φ and the change of V up to the implicit level: backward
  /// Euler, or Crank-Nicolson with Strang splitting.
  void step_coupled(const detail::Drive& drive, double dt);

  std::vector<BidomainConductivity> given_;
  detail::ConductionLayout<Dim> outside_;
  detail::Electrodes<Dim> electrodes_;
  detail::TissueMass volume_;
  detail::Drive outer_drive_;
  double driven_from_ = 0.0;  // the start and the length of the step of `outer_drive_`
  double driven_for_ = 0.0;
  std::optional<detail::DiffusionOperator<Dim>> inner_;
  std::optional<detail::DiffusionOperator<Dim>> outer_;
  std::optional<detail::LaggedDiffusion<Dim>> lagged_;
  detail::ExplicitDiffusion explicit_;
  detail::FixedSystem elliptic_;
  detail::FixedSystem coupled_;
  Vector phi_;  // φ of the last two steps, for the initial guess of the next
  Vector earlier_phi_;
  Vector change_;
};

template <int Dim>
Bidomain(Mesh<Dim>, Fibres, Membrane, BidomainConductivity, TissueOptions = {}) -> Bidomain<Dim>;

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/electro/detail/impl/bidomain.ipp"
#endif
