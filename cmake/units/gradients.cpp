// Forward sensitivities and the adjoint of a beat.

#include <myofem/heart/detail/impl/gradients.ipp>
