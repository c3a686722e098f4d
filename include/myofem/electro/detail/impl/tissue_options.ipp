/// The definitions of electro/tissue_options.hpp.
#pragma once

#include "myofem/electro/tissue_options.hpp"

namespace myofem {

MYOFEM_INLINE void TissueOptions::validate() const {
  detail::require_positive("TissueOptions: step", step);
  detail::require_non_negative("TissueOptions: adaptive_step - step",
                               adaptive_step.value_or(step) - step);
  detail::require_positive("TissueOptions: tolerance", tolerance);
  detail::require_positive("TissueOptions: surface_to_volume", surface_to_volume);
  detail::require_positive("TissueOptions: capacitance", capacitance);
  detail::require_finite("TissueOptions: threshold", threshold);
  detail::require_positive("TissueOptions: quadrature_degree", quadrature_degree);
  detail::require_positive("TissueOptions: elliptic_interval", elliptic_interval.value_or(1));
  if (currents == Currents::quadrature && splitting == Splitting::strang)
    throw InputError(
        "Currents at quadrature points are of first order, and take no Strang splitting.");
  feedback.validate();
}

}  // namespace myofem
