/// Follower pressures: prescribed ones, those of cavities, and the traction that balances them.
#pragma once

#include "myofem/core/archive.hpp"
#include "myofem/mechanics/cavity_volume.hpp"
#include "myofem/mechanics/circulation.hpp"
#include "myofem/mechanics/detail/kernel/mixed_space.hpp"
#include "myofem/mechanics/detail/terms/any_circulation.hpp"
#include "myofem/mechanics/detail/terms/moving_surface.hpp"
#include "myofem/mechanics/detail/terms/term.hpp"

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace myofem::detail {

/// In a step in time it is `scale` (V - V_before - inflow) = 0.
struct CavityEquation {
  Index slot;  ///< in the border
  double scale;
  Vector volume_gradient;  ///< a partial sum
};

/// The pressure of each cavity and the balancing force are unknowns in the border of the system.
/// The functions that add them count them in `border`.
template <int Dim>
class PressureLoads final : public Term {
 public:
  explicit PressureLoads(std::shared_ptr<const MixedSpace<Dim>> space) : space_(std::move(space)) {}

  void prescribe(const std::string& label, const TimeFunction& pressure) {
    without_cavity(label).pressure.target = pressure;
  }

  /// Returns the pressure that the surface bears so far, which starts the new unknown.
  double enclose(const std::string& label, const AnyCirculation& model, const Vector& x,
                 Index& border);

  void balance_on(const std::string& label, Index& border);

  /// The surface that balances the pressures, and the slot of its force.
  [[nodiscard]] std::optional<std::pair<std::string, Index>> balanced() const {
    return balance_ ? std::optional(std::pair(balance_->surface, balance_->slot)) : std::nullopt;
  }

  /// Of a surface that is enclosed.
  [[nodiscard]] CavityEquation equation(const std::string& label, const Vector& x) const;

  /// What a cavity has gained in all steps beyond its inflow.
  [[nodiscard]] double leak(const std::string& label) const;

  [[nodiscard]] CavityState cavity(const std::string& label, const Vector& x) const;

  /// The pressures of the last good state, for a message.
  [[nodiscard]] std::string describe() const;

  /// In a static step the pressures of cavities are known.
  void impose(const Step& step, Vector& x) const;

  void add_residual(const StepContext& context, const Vector& x, Vector& r,
                    Reactions& reactions) const override;
  void add_tangent(const StepContext& context, const Vector& x, BorderedMatrix& K) const override;
  void commit(const StepContext& context, const Vector& x) override;
  void persist(Archive& archive, const Places& nodes) override;

 private:
  using Number = AnyCirculation::Number;

  static void persist_model(Archive& archive, const AnyCirculation& model);

  struct Cavity {
    AnyCirculation model;
    double volume;
    double scale;  // from a volume to a force
    Index slot;    // in the border
    double leak = 0.0;
  };
  struct Load {
    CavityVolume<Dim> geometry;
    Ramp pressure{};
    std::optional<Cavity> cavity{};
  };
  struct Balance {
    Vector shares;  // of the force, for each unknown: a uniform traction on the reference area
    Index slot;
    std::string surface;
  };

  [[nodiscard]] Index at(Index slot) const { return space_->size() + slot; }

  Load& without_cavity(const std::string& label);

  [[nodiscard]] double pressure(const Load& load, const Step& step, const Vector& x) const {
    return load.cavity ? x[at(load.cavity->slot)] : load.pressure.after(step);
  }

  [[nodiscard]] Eigen::Vector<double, Dim> total(const Vector& areas) const;

  void add_follower_stiffness(const MovingSurface<Dim>& surface, double p, const Vector& x,
                              BorderedMatrix& K) const;

  std::shared_ptr<const MixedSpace<Dim>> space_;
  std::map<std::string, Load> loads_;
  std::optional<Balance> balance_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/terms/pressure_loads.ipp"
#endif
