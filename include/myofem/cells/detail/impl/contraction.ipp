/// The definitions of cells/contraction.hpp.
#pragma once

#include "myofem/cells/contraction.hpp"

namespace myofem {

MYOFEM_INLINE void detail::AnyContraction::start(ContractionTables& tables) const {
  using enum ContractionTables::Input;
  for (Index i = 0; first_state && i < tables.inputs.rows(); ++i) {
    const std::vector<double> y = first_state(
        {tables.inputs(i, signal), tables.inputs(i, potential), tables.inputs(i, stretch)});
    tables.states.resize(tables.inputs.rows(), count(y));
    for (int k = 0; k < count(y); ++k) tables.states(i, k) = y[k];
  }
}

MYOFEM_INLINE Contraction::Contraction(const PrescribedActivation& given)
    : activation_kind_(given.kind), functions_{.prescribed = given.function} {
  if (!given.function) throw InputError("PrescribedActivation: there is no function.");
}

MYOFEM_INLINE void Contraction::visit_parameters(const ParameterVisitor& visit) {
  if (!revise_) return;
  if (std::optional<Contraction> changed = revise_(visit)) *this = std::move(*changed);
}

}  // namespace myofem
