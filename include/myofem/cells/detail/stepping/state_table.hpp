/// The states of many cells, laid out for packs.
#pragma once

#include "myofem/cells/model.hpp"
#include "myofem/core/pack.hpp"

#include <bit>
#include <vector>

namespace myofem::detail {

/// One column for each state, in whole packs.
using StateTable = Eigen::MatrixXd;

/// Consecutive rows of a table to advance by one step. `begin` is a multiple of `Pack::lanes`.
struct StateBlock {
  StateTable* states;
  Index begin;
  Index end;
  double dt;
  bool second_order = false;
  bool is_quiet = false;  ///< whether no cell is in its upstroke
};

template <class Model>
[[nodiscard]] std::vector<double> as_values(const StateOf<Model, double>& state) {
  const auto values = std::bit_cast<StateArray<Model, double>>(state);
  return {values.begin(), values.end()};
}

[[nodiscard]] inline StateTable uniform_states(const std::vector<double>& state, Index cells) {
  StateTable table(padded(cells), count(state));
  for (int k = 0; k < count(state); ++k) table.col(k).setConstant(state[k]);
  return table;
}

/// Replaces each pack of states y in the block by `step(y, first_row)`.
template <class Model, class Step>
[[gnu::flatten]] void update_block(const StateBlock& block, const Step& step) {
  double* const table = block.states->data();
  const Eigen::Index stride = block.states->rows();
  for (Index i = block.begin; i < block.end; i += Pack::lanes) {
    StateArray<Model, Pack> y;
    for (int k = 0; k < state_count<Model>; ++k) y[k] = Access::load<Pack>(table + k * stride + i);
    y = std::bit_cast<StateArray<Model, Pack>>(step(std::bit_cast<StateOf<Model, Pack>>(y), i));
    for (int k = 0; k < state_count<Model>; ++k) Access::store(y[k], table + k * stride + i);
  }
}

}  // namespace myofem::detail
