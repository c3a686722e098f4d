/// A type-erased ionic model, with its time integrator and initial condition.
#pragma once

#include "myofem/cells/detail/stepping/state_table.hpp"
#include "myofem/cells/integrators.hpp"
#include "myofem/cells/model.hpp"
#include "myofem/core/detail/access/access.hpp"
#include "myofem/core/error.hpp"
#include "myofem/core/parameters.hpp"

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {

/// Whether `rates` is a template. It is not in `MembraneModel`, so that a model of one cell
/// compiles without Eigen.
template <class Model>
concept RatesTakeAnyScalar =
    requires(const Model& model, const StateOf<Model, Pack>& y) { model.rates(y); };

}  // namespace detail

/// An ionic model with its time integrator and initial condition. Any `MembraneModel` converts to
/// it, and is then integrated by `RushLarsen`.
class Membrane {
 public:
  template <MembraneModel Model, MembraneIntegrator Integrator = RushLarsen>
    requires detail::RatesTakeAnyScalar<Model>
  Membrane(const Model& model, const Integrator& integrator = {});
  /// Rejects a type that is not an ionic model, with a compile error that names what it lacks.
  template <class Model, MembraneIntegrator Integrator = RushLarsen>
    requires(std::is_aggregate_v<Model> &&
             !(MembraneModel<Model> && detail::RatesTakeAnyScalar<Model>))
  Membrane(const Model& /*model*/, const Integrator& /*integrator*/ = {}) {
    static_assert(MembraneModel<Model> && detail::RatesTakeAnyScalar<Model>,
                  "A membrane model has State<T>, state_names, rest() and a template rates(y).");
  }

  /// The number of state variables. The first is the transmembrane potential.
  [[nodiscard]] int size() const { return detail::count(names_); }
  [[nodiscard]] const std::vector<std::string>& state_names() const& { return names_; }
  [[nodiscard]] std::vector<std::string> state_names() && { return std::move(names_); }
  [[nodiscard]] bool has_state(std::string_view name) const;

  /// The index of a state variable. An unknown name is an error that lists the names.
  [[nodiscard]] int state_index(std::string_view name) const;

  /// The initial condition: the model's `rest()`, with any changes by `set_state`.
  [[nodiscard]] const std::vector<double>& first_state() const& { return state_; }
  [[nodiscard]] std::vector<double> first_state() && { return std::move(state_); }
  /// Sets the initial value of one state variable.
  void set_state(std::string_view name, double value);

  /// The model's own stimulus protocol, in mV/ms at a time in ms. It may be empty.
  [[nodiscard]] const std::function<double(double)>& own_stimulus() const { return own_stimulus_; }
  /// The integrator's maximum time step, in ms. A longer step is taken in sub-steps.
  [[nodiscard]] double longest_step() const { return longest_step_; }

  /// Visits the model's parameters, for a `ParameterTable`. An initial value that was set is kept.
  void visit_parameters(const ParameterVisitor& visit);

 private:
  friend struct detail::Access;

  /// The change of each state for each mV that a stimulus adds to a single cell.
  [[nodiscard]] const std::vector<double>& stimulus_effect() const { return stimulus_effect_; }

  [[nodiscard]] detail::StateTable at_rest(Index cells) const;

  [[nodiscard]] const detail::Linearisation& linearisation() const { return linearisation_; }

  void step(const detail::StateBlock& block) const { step_(block); }

  /// Advances a block by its `dt`, in equal sub-steps of at most `longest_step()` unless it is
  /// quiet.
  void advance(detail::StateBlock block) const;

  std::vector<std::string> names_;
  std::vector<double> state_;
  std::vector<double> stimulus_effect_;
  double longest_step_ = 0.0;
  double longest_quiet_step_ = 0.0;
  detail::BlockStep step_;
  detail::Linearisation linearisation_;
  std::function<double(double)> own_stimulus_;
  std::vector<double> rest_;  // the model's own initial state
  std::function<std::optional<Membrane>(const ParameterVisitor&)> revise_;
};

// Outside the class it is not inline, so a compiled myofem can hold it for the built-in models.
template <MembraneModel Model, MembraneIntegrator Integrator>
  requires detail::RatesTakeAnyScalar<Model>
Membrane::Membrane(const Model& model, const Integrator& integrator)
    : names_(Model::state_names.begin(), Model::state_names.end()),
      state_(detail::as_values<Model>(model.rest())),
      stimulus_effect_(state_.size()),
      longest_step_(detail::longest_step(model, integrator)),
      longest_quiet_step_(detail::longest_quiet_step(model, integrator)),
      step_(detail::block_step(model, integrator)),
      linearisation_(detail::linearisation(model)) {
  detail::validate(model);
  detail::require_positive("Membrane: longest_step", longest_step_);
  detail::require_positive("Membrane: longest_quiet_step", longest_quiet_step_);
  for (int k = 0; k < size(); ++k) set_state(names_[k], state_[k]);
  rest_ = state_;
  revise_ = [model, integrator](const ParameterVisitor& visit) -> std::optional<Membrane> {
    const std::optional<Model> changed = detail::revised(model, visit);
    if (!changed) return {};
    return Membrane(*changed, integrator);
  };
  stimulus_effect_[0] = 1.0;
  if constexpr (requires { model.stimulus_effect(); })
    stimulus_effect_ = detail::as_values<Model>(model.stimulus_effect());
  if constexpr (requires { model.stimulus(0.0); })
    own_stimulus_ = [model](double time) { return model.stimulus(time); };
}

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/cells/detail/impl/membrane.ipp"
#endif
