# The target myofem::mumps: myofem with sequential MUMPS and METIS as its factorisation.
# Only a library whose name says "seq" is taken, since a parallel one needs MPI to be started.

find_path(MYOFEM_MUMPS_INCLUDE_DIR smumps_c.h PATH_SUFFIXES mumps MUMPS)
find_library(MYOFEM_MUMPS_LIBRARY smumps_seq)
find_path(MYOFEM_METIS_INCLUDE_DIR metis.h)
find_library(MYOFEM_METIS_LIBRARY metis)

if(MYOFEM_MUMPS_INCLUDE_DIR AND MYOFEM_MUMPS_LIBRARY AND MYOFEM_METIS_INCLUDE_DIR
   AND MYOFEM_METIS_LIBRARY)
  message(STATUS "myofem::mumps is available")
  add_library(myofem_mumps INTERFACE)
  add_library(myofem::mumps ALIAS myofem_mumps)
  target_compile_definitions(myofem_mumps INTERFACE MYOFEM_WITH_MUMPS)
  target_include_directories(myofem_mumps SYSTEM INTERFACE
    ${MYOFEM_MUMPS_INCLUDE_DIR} ${MYOFEM_METIS_INCLUDE_DIR})
  target_link_libraries(myofem_mumps INTERFACE
    myofem::myofem ${MYOFEM_MUMPS_LIBRARY} ${MYOFEM_METIS_LIBRARY} ${CMAKE_DL_LIBS})
  set_target_properties(myofem_mumps PROPERTIES
    INTERFACE_MYOFEM_MPI stand-in COMPATIBLE_INTERFACE_STRING MYOFEM_MPI)
endif()
