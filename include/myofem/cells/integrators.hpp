/// Time integrators for ionic models. Each is of first order, and has a second-order form that
/// Strang splitting uses.
#pragma once

#include "myofem/cells/detail/stepping/single_precision.hpp"
#include "myofem/cells/detail/stepping/state_table.hpp"
#include "myofem/cells/detail/stepping/stiff_steps.hpp"
#include "myofem/cells/model.hpp"
#include "myofem/core/dual.hpp"

#include <functional>
#include <limits>
#include <optional>

namespace myofem {

/// The Rush-Larsen method: exponential for gating variables, and forward Euler for the rest.
struct RushLarsen {
  /// The maximum time step in ms; a longer one is cut into equal sub-steps. By default it is the
  /// model's own `longest_step`, if it has one.
  std::optional<double> longest_step{};
};

/// The generalised Rush-Larsen method (Sundnes et al. 2009): an exponential step for every state
/// variable, linearised with the diagonal of the Jacobian.
struct GeneralisedRushLarsen {
  std::optional<double> longest_step{};  ///< ms
};

/// The backward Euler method, solved for all state variables together by Newton's method. It suits
/// stiff Markov chains, whose total probability it conserves.
struct BackwardEuler {
  std::optional<double> longest_step{};  ///< ms
};

/// One of the time integrators for ionic models.
template <class Method>
concept MembraneIntegrator =
    std::same_as<Method, RushLarsen> || std::same_as<Method, GeneralisedRushLarsen> ||
    std::same_as<Method, BackwardEuler>;

namespace detail {

using BlockStep = std::function<void(const StateBlock&)>;

template <class Model>
[[nodiscard]] BlockStep block_step(const Model& model, const RushLarsen& /*method*/) {
  return [model](const StateBlock& block) {
    const Model local = model;  // which the stores cannot alias
    const int stages = block.second_order ? 2 : 1;
    update_block<Model>(block, [&local, stages, dt = block.dt](const auto& y, Index /*row*/) {
      // Second order takes the rates in the middle of the step. A loop keeps one copy of the model.
      auto next = y;
#pragma GCC unroll 1
      for (int left = stages; left > 0; --left)
        next = stepped(y, local.rates(next), left == 2 ? 0.5 * dt : dt);
      return next;
    });
  };
}

template <class Model>
  requires(Model::single_precision_rates)
[[nodiscard]] BlockStep block_step(const Model& model, const RushLarsen& /*method*/) {
  return [model](const StateBlock& block) { step_in_single_precision(model, block); };
}

template <class Model, std::size_t... I>
[[gnu::flatten]] void differentiate(const Model& model, const Pack* y, std::size_t k, Slopes& out,
                                    std::index_sequence<I...> /*states*/) {
  using Number = Dual<Pack, 1>;
  const StateArray<Model, Number> values{Number::variable(y[I], 0, I == k ? 1.0 : 0.0)...};
  const auto rates = model.rates(StateOf<Model, Number>{values[I]...});
  (out.set(I, values[I], std::get<I>(rates)), ...);
}

template <class Model>
[[nodiscard]] Linearisation linearisation(const Model& model) {
  Linearisation result;
  result.evaluate = [model](const Pack* y, int k, Slopes& out) {
    differentiate(model, y, k, out, std::make_index_sequence<state_count<Model>>());
  };
  std::apply(
      [&](const auto&... rate) { result.is_gate = {!Scalar<std::decay_t<decltype(rate)>>...}; },
      model.rates(model.rest()));
  return result;
}

template <class Model>
[[nodiscard]] BlockStep block_step(const Model& model, const GeneralisedRushLarsen& /*method*/) {
  return [f = linearisation(model)](const StateBlock& block) {
    step_packs(ExponentialStep(f), block);
  };
}

template <class Model>
[[nodiscard]] BlockStep block_step(const Model& model, const BackwardEuler& /*method*/) {
  return
      [f = linearisation(model)](const StateBlock& block) { step_packs(ImplicitStep(f), block); };
}

template <class Model, class Integrator>
[[nodiscard]] double longest_step(const Model& model, const Integrator& integrator) {
  if (integrator.longest_step) return *integrator.longest_step;
  if constexpr (std::same_as<Integrator, RushLarsen> && requires { model.longest_step; }) {
    return model.longest_step;
  } else {
    return std::numeric_limits<double>::max();
  }
}

/// The same while no cell is in its upstroke.
template <class Model, class Integrator>
[[nodiscard]] double longest_quiet_step(const Model& model, const Integrator& integrator) {
  if constexpr (std::same_as<Integrator, RushLarsen> && requires { model.longest_quiet_step; }) {
    return integrator.longest_step.value_or(model.longest_quiet_step);
  } else {
    return longest_step(model, integrator);
  }
}

}  // namespace detail
}  // namespace myofem
