/// The concepts of an ionic (membrane) model and a contraction model, and the Rush-Larsen step.
///
/// A model has a template `State<T>`, a plain struct of its state variables; `rest()`, its initial
/// condition; and `rates`, the right-hand side of its ODEs. That returns a tuple with one entry for
/// each state variable: its time derivative per ms, or a `Gate`. A model may have a member
/// `void validate() const` that throws on bad parameters.
#pragma once

#include "myofem/core/activation.hpp"
#include "myofem/core/scalar.hpp"

#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <string_view>
#include <tuple>
#include <utility>

namespace myofem {

/// The kinetics of a Hodgkin-Huxley gating variable: dy/dt = (steady - y) / tau. A Rush-Larsen step
/// integrates it exactly for frozen `steady` and `tau` (Rush and Larsen 1978).
template <Scalar T>
struct Gate {
  T steady;  ///< the steady-state value
  T tau;     ///< the time constant, ms

  /// A gate from its rate constants α and β, in 1/ms: dy/dt = opening (1 - y) - closing y.
  [[nodiscard]] static Gate from_rates(const T& opening, const T& closing) {
    const T time = 1.0 / (opening + closing);
    return {opening * time, time};
  }
};

/// Boltzmann's curve 1 / (1 + exp((half - V) / slope)). With a negative slope it falls.
template <Scalar T>
[[nodiscard]] T sigmoid(const T& V, double half, double slope) {
  return logistic((V - half) * (1.0 / slope));
}

namespace detail {

template <class Model, class T>
using StateOf = typename Model::template State<T>;

template <class Model>
inline constexpr int state_count = sizeof(StateOf<Model, double>) / sizeof(double);

}  // namespace detail

/// An ionic model of a myocyte. Its first state variable is the transmembrane potential in mV,
/// whose rate is -I_ion / Cm, without stimulus and diffusion.
///
/// `state_names` lets contraction models and output find the state variables; cytosolic calcium is
/// "calcium", in mM. Optional members are `longest_step`, in ms; `longest_quiet_step`, which a
/// tissue's `quiet_shortcuts` take without sub-steps; `stimulus(time)`, a protocol in mV/ms;
/// `stimulus_effect()`, the change of the state for each mV of stimulus; and the constant
/// `single_precision_rates`, which lets `RushLarsen` evaluate the rates in `float`.
template <class Model>
concept MembraneModel = requires(const Model& model, const detail::StateOf<Model, double>& y) {
  { model.rest() } -> std::same_as<detail::StateOf<Model, double>>;
  requires std::tuple_size_v<decltype(model.rates(y))> == detail::state_count<Model>;
  requires Model::state_names.size() == detail::state_count<Model>;
};

/// The inputs of a contraction model, from the ionic model and from the mechanics.
template <Scalar T>
struct Excitation {
  T signal;                 ///< the ionic model's state variable that `signal` names
  T potential = T(0.0);     ///< the transmembrane potential, mV
  T stretch = T(1.0);       ///< the fibre stretch λ
  T stretch_rate = T(0.0);  ///< dλ/dt, in 1/ms
};

/// A model of excitation-contraction coupling, which gives an active tension or an active strain.
///
/// `activation(y, input)` is what the material receives; `rates` takes the `Excitation<T>` too. A
/// model without state variables has just `activation(input)`. Optional members are `rest(input)`,
/// the steady state; `longest_step`, in ms; `smoothing`, a length in mm over which the signal is
/// averaged; and `stiffness(y, input)`, the active stiffness, which is the derivative of the
/// activation with respect to a sudden stretch.
template <class Model>
concept ContractionModel =
    requires(const Model& model) {
      { model.signal } -> std::convertible_to<std::string_view>;
      { Model::activation_kind } -> std::convertible_to<ActivationKind>;
    } &&
    (
        requires(const Model& model, const Excitation<double>& input) {
          { model.activation(input) } -> std::convertible_to<double>;
        } ||
        requires(const Model& model, const detail::StateOf<Model, double>& y,
                 const Excitation<double>& input) {
          { model.rest() } -> std::same_as<detail::StateOf<Model, double>>;
          requires std::tuple_size_v<decltype(model.rates(y, input))> == detail::state_count<Model>;
          { model.activation(y, input) } -> std::convertible_to<double>;
        });

namespace detail {

template <class Model, class T>
using StateArray = std::array<T, state_count<Model>>;

template <Scalar T>
[[nodiscard]] T stepped(const T& y, const T& rate, double dt) {
  return y + dt * rate;
}

template <Scalar T>
[[nodiscard]] T stepped(const T& y, const Gate<T>& gate, double dt) {
  return gate.steady + (y - gate.steady) * exp(-dt / gate.tau);
}

template <template <Scalar> class State, Scalar T, class... Rates>
[[nodiscard]] State<T> stepped(const State<T>& y, const std::tuple<Rates...>& rates, double dt) {
  const auto values = std::bit_cast<std::array<T, sizeof...(Rates)>>(y);
  return [&]<std::size_t... I>(std::index_sequence<I...>) {
    return State<T>{stepped(values[I], std::get<I>(rates), dt)...};
  }(std::index_sequence_for<Rates...>());
}

}  // namespace detail

/// One Rush-Larsen step of `dt` ms: exponential for gating variables, forward Euler for the rest.
/// `T` is `double` for one cell, a `Pack` for several, or a `Dual` for automatic differentiation.
template <class Model, template <Scalar> class State, Scalar T, class... Input>
[[nodiscard, gnu::flatten]] State<T> rush_larsen(const Model& model, const State<T>& y, double dt,
                                                 const Input&... input) {
  return detail::stepped(y, model.rates(y, input...), dt);
}

}  // namespace myofem
