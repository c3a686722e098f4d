/// The definitions of cells/membrane.hpp.
#pragma once

#include "myofem/cells/membrane.hpp"

#include "myofem/core/detail/state/clock.hpp"

#include <algorithm>

namespace myofem {

MYOFEM_INLINE bool Membrane::has_state(std::string_view name) const {
  return std::find(names_.begin(), names_.end(), name) != names_.end();
}

MYOFEM_INLINE int Membrane::state_index(std::string_view name) const {
  const auto found = std::find(names_.begin(), names_.end(), name);
  if (found != names_.end()) return static_cast<int>(found - names_.begin());
  throw InputError(fmt::format("The membrane model has no state \"{}\". It has {}.", name,
                               detail::joined(names_, ", ")));
}

MYOFEM_INLINE void Membrane::set_state(std::string_view name, double value) {
  detail::require_finite(fmt::format("The first value of \"{}\"", name), value);
  state_[state_index(name)] = value;
}

MYOFEM_INLINE void Membrane::visit_parameters(const ParameterVisitor& visit) {
  std::optional<Membrane> changed = revise_(visit);
  if (!changed) return;
  for (int k = 0; k < size(); ++k) {
    if (state_[k] != rest_[k]) changed->state_[k] = state_[k];
  }
  *this = std::move(*changed);
}

MYOFEM_INLINE detail::StateTable Membrane::at_rest(Index cells) const {
  return detail::uniform_states(state_, cells);
}

MYOFEM_INLINE void Membrane::advance(detail::StateBlock block) const {
  // An upstroke may begin in one long step, but would diverge in a second.
  const bool is_whole = block.is_quiet && detail::step_count(block.dt, longest_quiet_step_) == 1;
  const int steps = is_whole ? 1 : detail::step_count(block.dt, longest_step_);
  block.dt /= steps;
  for (int k = 0; k < steps; ++k) step_(block);
}

}  // namespace myofem
