// Prints the value that the converter found in cell.cellml, and each component that answers a call.

#include <Leak.hpp>
#include <cstdio>

#ifdef MYOFEM_WITH_ZLIB
#include <zlib.h>
#endif
#ifdef MYOFEM_WITH_HDF5
#include <hdf5.h>
#endif
#ifdef MYOFEM_WITH_MUMPS
#include <metis.h>
#include <smumps_c.h>
#endif

int main() {
  std::printf("%g", Leak{}.rest().potential);
#ifdef MYOFEM_WITH_ZLIB
  if (zlibVersion()[0] == ZLIB_VERSION[0]) std::printf(" zlib");
#endif
#ifdef MYOFEM_WITH_HDF5
  if (H5open() >= 0) std::printf(" hdf5");
#endif
#ifdef MYOFEM_WITH_MUMPS
  idx_t options[METIS_NOPTIONS];
  SMUMPS_STRUC_C mumps{};
  mumps.job = -1;  // start
  mumps.par = 1;
  smumps_c(&mumps);
  if (mumps.infog[0] == 0 && METIS_SetDefaultOptions(options) == METIS_OK) std::printf(" mumps");
#endif
  std::printf("\n");
}
