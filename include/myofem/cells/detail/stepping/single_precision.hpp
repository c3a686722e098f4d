/// The step of Rush and Larsen with rates in single precision, on twice the lanes.
///
/// The states stay in double, and only their changes are rounded. So a concentration that moves by
/// a billionth of itself in a step still moves, and a slow gate keeps its rate.
#pragma once

#include "myofem/cells/detail/stepping/state_table.hpp"
#include "myofem/cells/model.hpp"
#include "myofem/core/pack.hpp"

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

namespace myofem::detail {

[[nodiscard]] inline FloatPack change_of(const FloatPack& /*y*/, const FloatPack& rate, double dt) {
  return dt * rate;
}

[[nodiscard]] inline FloatPack change_of(const FloatPack& y, const Gate<FloatPack>& gate,
                                         double dt) {
  return (y - gate.steady) * expm1(-dt / gate.tau);
}

/// The values of two packs, as one.
[[nodiscard]] inline FloatPack narrowed(const double* low, const double* high) {
  using Half = float __attribute__((vector_size(register_bytes / 2)));
  const auto half = [](const double* source) {
    return __builtin_convertvector(
        std::bit_cast<Registers<double>::Values>(Access::load<Pack>(source)), Half);
  };
  return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
    return std::bit_cast<FloatPack>(__builtin_shufflevector(half(low), half(high), Lane...));
  }(std::make_integer_sequence<int, FloatPack::lanes>());
}

/// Adds the lanes of `change` from `First` on to the pack at `target`.
template <int First>
void add_half(const FloatPack& change, double* target) {
  const auto all = std::bit_cast<Registers<float>::Values>(change);
  const auto half = [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
    return __builtin_convertvector(__builtin_shufflevector(all, all, (First + Lane)...),
                                   Registers<double>::Values);
  }(std::make_integer_sequence<int, Pack::lanes>());
  Access::store((Access::load<Pack>(target) + std::bit_cast<Pack>(half)), target);
}

[[nodiscard]] inline bool same_lanes(const FloatPack& a, const FloatPack& b) {
  return (a <= b && b <= a).all();
}

/// One Rush-Larsen step of a block. The model is a copy, which the stores cannot alias.
template <class Model>
[[gnu::flatten]] void step_in_single_precision(Model model, const StateBlock& block) {
  using Values = StateArray<Model, FloatPack>;
  constexpr auto states = std::make_index_sequence<state_count<Model>>();
  const Eigen::Index stride = block.states->rows();
  Values last_y{};
  Values change{};
  for (Index i = block.begin; i < block.end; i += FloatPack::lanes) {
    double* const first = block.states->data() + i;
    const int second = i + Pack::lanes < block.end ? Pack::lanes : 0;  // or the first again
    Values y;
    // Processors do not follow so many streams by themselves.
    const Eigen::Index ahead =
        std::min<Eigen::Index>(4 * FloatPack::lanes, stride - Pack::lanes - second - i);
    for (int k = 0; k < state_count<Model>; ++k) {
      y[k] = narrowed(first + k * stride, first + k * stride + second);
      __builtin_prefetch(first + k * stride + ahead, 1);
      __builtin_prefetch(first + k * stride + ahead + second, 1);
    }

    // Second order takes the rates in the middle of the step. A loop keeps one copy of the model.
    Values at = y;
    // Ahead of a wave the cells are alike to the last bit, and so are their changes.
    const bool repeated = i > block.begin && std::ranges::equal(y, last_y, same_lanes);
    last_y = y;
    const int stages = block.second_order ? 2 : 1;
#pragma GCC unroll 1
    for (int left = repeated ? 0 : stages; left > 0; --left) {
      const bool halfway = left == 2;
      const double dt = halfway ? 0.5 * block.dt : block.dt;
      const auto rates = model.rates(std::bit_cast<StateOf<Model, FloatPack>>(at));
      change = [&]<std::size_t... I>(std::index_sequence<I...>) {
        return Values{change_of(y[I], std::get<I>(rates), dt)...};
      }(states);
      if (!halfway) break;
      for (int k = 0; k < state_count<Model>; ++k) at[k] = y[k] + change[k];
    }

    for (int k = 0; k < state_count<Model>; ++k) {
      add_half<0>(change[k], first + k * stride);
      if (second > 0) add_half<Pack::lanes>(change[k], first + k * stride + second);
    }
  }
}

}  // namespace myofem::detail
