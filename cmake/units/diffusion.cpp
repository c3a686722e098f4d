// The kernels and the steps of diffusion.

#include <myofem/electro/detail/conduction/conduction_kernel.ipp>
#include <myofem/electro/detail/diffusion/deformation.ipp>
#include <myofem/electro/detail/diffusion/diffusion.ipp>
#include <myofem/electro/detail/diffusion/diffusion_steps.ipp>
#include <myofem/electro/detail/diffusion/explicit_diffusion.ipp>
#include <myofem/electro/detail/diffusion/lagged_diffusion.ipp>
#include <myofem/electro/detail/diffusion/tissue_mass.ipp>
#include <myofem/electro/detail/impl/beat_maps.ipp>
#include <myofem/electro/detail/membrane/condensed_cells.ipp>
#include <myofem/electro/detail/membrane/membrane_layout.ipp>
#include <myofem/electro/detail/membrane/quadrature_currents.ipp>
