# The targets myofem::zlib and myofem::hdf5, which add compressed VTU files and XDMF's HDF5 data.
#
# myofem_find_NAME(<variable>) makes the target myofem::NAME if its libraries are there, and sets the
# variable to a sentence on what they are. A checkout and an installed package both call it.

function(myofem_find_zlib needs)
  set(${needs} "zlib. Debian has it as zlib1g-dev." PARENT_SCOPE)
  find_package(ZLIB QUIET)
  if(NOT ZLIB_FOUND)
    return()
  endif()
  add_library(myofem::zlib INTERFACE IMPORTED GLOBAL)
  target_compile_definitions(myofem::zlib INTERFACE MYOFEM_WITH_ZLIB)
  target_link_libraries(myofem::zlib INTERFACE myofem::myofem ZLIB::ZLIB)
endfunction()

# Only a serial HDF5 is taken. A parallel one brings MPI, which sequential MUMPS cannot stand beside.
function(myofem_find_hdf5 needs)
  set(${needs} "serial HDF5. Debian has it as libhdf5-dev." PARENT_SCOPE)
  find_path(MYOFEM_HDF5_INCLUDE_DIR H5pubconf.h PATH_SUFFIXES hdf5/serial)
  find_library(MYOFEM_HDF5_LIBRARY NAMES hdf5_serial hdf5)
  if(NOT (MYOFEM_HDF5_INCLUDE_DIR AND MYOFEM_HDF5_LIBRARY))
    return()
  endif()
  file(STRINGS "${MYOFEM_HDF5_INCLUDE_DIR}/H5pubconf.h" parallel REGEX "^#define H5_HAVE_PARALLEL ")
  if(parallel)
    return()
  endif()
  add_library(myofem::hdf5 INTERFACE IMPORTED GLOBAL)
  target_compile_definitions(myofem::hdf5 INTERFACE MYOFEM_WITH_HDF5)
  target_include_directories(myofem::hdf5 INTERFACE ${MYOFEM_HDF5_INCLUDE_DIR})
  target_link_libraries(myofem::hdf5 INTERFACE myofem::myofem ${MYOFEM_HDF5_LIBRARY})
endfunction()
