# The target myofem::mumps: myofem with sequential MUMPS and METIS as its factorisation.
# Only a library whose name says "seq" is taken, since a parallel one needs MPI to be started.

function(myofem_find_mumps needs)
  set(${needs} "sequential MUMPS and METIS. Debian has them as libmumps-seq-dev and libmetis-dev."
    PARENT_SCOPE)
  find_path(MYOFEM_MUMPS_INCLUDE_DIR smumps_c.h PATH_SUFFIXES mumps MUMPS)
  find_library(MYOFEM_MUMPS_LIBRARY smumps_seq)
  find_path(MYOFEM_METIS_INCLUDE_DIR metis.h)
  find_library(MYOFEM_METIS_LIBRARY metis)
  if(NOT (MYOFEM_MUMPS_INCLUDE_DIR AND MYOFEM_MUMPS_LIBRARY AND MYOFEM_METIS_INCLUDE_DIR
      AND MYOFEM_METIS_LIBRARY))
    return()
  endif()
  add_library(myofem::mumps INTERFACE IMPORTED GLOBAL)
  target_compile_definitions(myofem::mumps INTERFACE MYOFEM_WITH_MUMPS)
  target_include_directories(myofem::mumps INTERFACE
    ${MYOFEM_MUMPS_INCLUDE_DIR} ${MYOFEM_METIS_INCLUDE_DIR})
  target_link_libraries(myofem::mumps INTERFACE
    myofem::myofem ${MYOFEM_MUMPS_LIBRARY} ${MYOFEM_METIS_LIBRARY} ${CMAKE_DL_LIBS})
  set_target_properties(myofem::mumps PROPERTIES
    INTERFACE_MYOFEM_MPI stand-in COMPATIBLE_INTERFACE_STRING MYOFEM_MPI)
endfunction()
