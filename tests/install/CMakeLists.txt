# Each way to get myofem, ending in a short beat. Compiling that takes a minute or two, so the routes
# share one object, and by default two toolchains run: the other tests have g++ with OpenMP.

option(MYOFEM_ALL_TOOLCHAINS "Test the installed myofem with every toolchain, and on ranks" OFF)

find_program(MYOFEM_PYTHON python3 HINTS /usr/bin)
if(NOT MYOFEM_PYTHON)
  myofem_test(install ${CMAKE_COMMAND} -E echo "SKIPPED: there is no python3")
  return()
endif()

# The scratch projects take the Eigen and fmt of this build, and download nothing.
set(libraries "")
foreach(name Eigen3 fmt)
  string(TOUPPER ${name} upper)
  get_property(download GLOBAL PROPERTY myofem_downloaded_${name})
  if(download)
    string(APPEND libraries "set(FETCHCONTENT_SOURCE_DIR_${upper} [[${download}]] CACHE PATH \"\")\n")
  else()
    string(APPEND libraries "set(${name}_DIR [[${${name}_DIR}]] CACHE PATH \"\")\n")
  endif()
endforeach()
file(CONFIGURE OUTPUT libraries.cmake CONTENT "${libraries}" @ONLY)

set(components "")
foreach(name zlib hdf5 mumps petsc)
  if(TARGET myofem::${name})
    string(APPEND components " ${name}")
  endif()
endforeach()

function(install_test name route toolchain)
  myofem_test(${name}
    ${MYOFEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/routes.py ${route} ${toolchain} ${scratch}/${name})
  # The tests of a toolchain take turns, so that only the first compiles.
  set_tests_properties(${name} PROPERTIES PROCESSORS 1 RESOURCE_LOCK ${toolchain})
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT
    CMAKE_COMMAND=${CMAKE_COMMAND} "MYOFEM_COMPONENTS=${components}"
    MYOFEM_LIBRARIES=${CMAKE_CURRENT_BINARY_DIR}/libraries.cmake
    MYOFEM_EIGEN=$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>
    MYOFEM_FMT=$<TARGET_PROPERTY:fmt::fmt-header-only,INTERFACE_INCLUDE_DIRECTORIES>)
endfunction()

# Clang compiles the beat in little more than half of the time of g++.
find_program(MYOFEM_CLANG_16 clang++-16)
set(usual gcc_openmp)
if(MYOFEM_CLANG_16)
  set(usual clang_openmp)
endif()
foreach(route find_package downloaded_libraries pkg_config add_subdirectory fetch_content archive
    debian_package)
  install_test(install_${route} ${route} ${usual})
endforeach()
install_test(install_single_header single_header libcxx)
install_test(reference reference gcc)

if(MYOFEM_ALL_TOOLCHAINS)
  foreach(toolchain gcc gcc_openmp clang clang_openmp libcxx libcxx_openmp)
    install_test(install_with_${toolchain} find_package ${toolchain})
  endforeach()
  install_test(install_on_ranks ranks ${usual})
endif()
