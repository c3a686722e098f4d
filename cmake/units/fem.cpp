// Spaces, assembly and transfer.

#include <myofem/fem/detail/assembly/edge_places.ipp>
#include <myofem/fem/detail/assembly/pattern.ipp>
#include <myofem/fem/detail/assembly/placed_matrix.ipp>
#include <myofem/fem/detail/assembly/schedule.ipp>
#include <myofem/fem/detail/impl/assembler.ipp>
#include <myofem/fem/detail/impl/dirichlet.ipp>
#include <myofem/fem/detail/impl/domain.ipp>
#include <myofem/fem/detail/impl/field.ipp>
#include <myofem/fem/detail/impl/lagrange.ipp>
#include <myofem/fem/detail/impl/norms.ipp>
#include <myofem/fem/detail/impl/quadrature.ipp>
#include <myofem/fem/detail/impl/solve.ipp>
#include <myofem/fem/detail/impl/space.ipp>
#include <myofem/fem/detail/impl/transfer.ipp>
#include <myofem/fem/detail/points/point_routes.ipp>
#include <myofem/fem/detail/points/stored_places.ipp>
