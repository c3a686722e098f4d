// The fit to a patient, which only composes beats.

#include <myofem/heart/detail/impl/fit_patient.ipp>
#include <myofem/heart/detail/impl/patient_data.ipp>
