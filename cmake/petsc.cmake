# The target myofem::petsc: myofem on many processes, through PETSc, MPI and METIS.
# It adds one source file to a program, so that the program's own see no header of theirs. That file
# takes the program's flags, on which the alignment of Eigen's vectors depends.

function(myofem_find_petsc needs)
  set(${needs} "pkg-config, PETSc 3.18 or later, MPI and METIS. Debian has them as pkg-config, \
petsc-dev, libopenmpi-dev and libmetis-dev. Elsewhere, set PETSC_DIR." PARENT_SCOPE)
  find_package(PkgConfig QUIET)
  if(PKG_CONFIG_FOUND)
    if(DEFINED ENV{PETSC_DIR})
      list(PREPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}")
    endif()
    pkg_check_modules(MYOFEM_PETSC QUIET IMPORTED_TARGET GLOBAL PETSc>=3.18)
  endif()
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  find_path(MYOFEM_METIS_INCLUDE_DIR metis.h HINTS ${MYOFEM_PETSC_INCLUDE_DIRS})
  find_library(MYOFEM_METIS_LIBRARY metis HINTS ${MYOFEM_PETSC_LIBRARY_DIRS})
  if(NOT (MYOFEM_PETSC_FOUND AND MPI_CXX_FOUND AND MYOFEM_METIS_INCLUDE_DIR AND MYOFEM_METIS_LIBRARY))
    return()
  endif()

  set(source ${PROJECT_BINARY_DIR}/myofem_petsc.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT "#define MYOFEM_WITH_PETSC\n#include <myofem/cluster/petsc.hpp>\n")
  add_library(myofem::petsc INTERFACE IMPORTED GLOBAL)
  target_sources(myofem::petsc INTERFACE ${source})
  target_include_directories(myofem::petsc INTERFACE ${MYOFEM_METIS_INCLUDE_DIR})
  target_link_libraries(myofem::petsc INTERFACE
    myofem::myofem PkgConfig::MYOFEM_PETSC MPI::MPI_CXX ${MYOFEM_METIS_LIBRARY} ${CMAKE_DL_LIBS})
  # CMake refuses a program that links this and myofem::mumps.
  set_target_properties(myofem::petsc PROPERTIES
    INTERFACE_MYOFEM_MPI real COMPATIBLE_INTERFACE_STRING MYOFEM_MPI)
endfunction()
