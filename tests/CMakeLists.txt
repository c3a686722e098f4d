myofem_require(doctest)

set(MYOFEM_SHARED "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH
  "Outside meshes and reference data; the tests that need them are skipped without it")
set(scratch "${CMAKE_CURRENT_BINARY_DIR}/scratch")

function(myofem_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES
    PROCESSORS 2 TIMEOUT 900 SKIP_REGULAR_EXPRESSION "SKIPPED:"
    ENVIRONMENT "OMP_NUM_THREADS=2;MYOFEM_SHARED=${MYOFEM_SHARED};MYOFEM_SCRATCH=${scratch}/${name}")
endfunction()

# Unit tests: a suite for each folder. Every translation unit pays for Eigen and the library anew,
# so the folders are joined into one. They keep Eigen's assertions, and optimise lightly.
set(suites core mesh solvers materials cells fem io anatomy electro mechanics coupling)
list(TRANSFORM suites APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
file(GLOB sources CONFIGURE_DEPENDS ${patterns} cluster/*.cpp)
add_library(unit_tests_objects OBJECT main.cpp ${sources})
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP suites)
set_target_properties(unit_tests_objects PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(unit_tests_objects PRIVATE . ../examples/support)
target_link_libraries(unit_tests_objects PRIVATE myofem_flags myofem_formats doctest::doctest)
target_compile_options(unit_tests_objects PRIVATE -Og -UNDEBUG)
target_compile_definitions(unit_tests_objects PRIVATE MYOFEM_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
myofem_link_programs(unit_tests)
foreach(suite IN LISTS suites ITEMS shared)
  myofem_test(${suite} unit_tests --test-suite=${suite})
  set_tests_properties(${suite} PROPERTIES FAIL_REGULAR_EXPRESSION "assertions: +0 ")
endforeach()
if(TARGET unit_tests_mumps)
  set_target_properties(unit_tests_mumps PROPERTIES EXCLUDE_FROM_ALL OFF)
  myofem_test(with_mumps unit_tests_mumps --test-suite=solvers,mechanics)
else()
  myofem_test(with_mumps ${CMAKE_COMMAND} -E echo "SKIPPED: there is no sequential MUMPS")
endif()

add_subdirectory(project)
add_subdirectory(manual)
add_subdirectory(examples)
add_subdirectory(compatibility)
add_subdirectory(cellml)
add_subdirectory(cluster)
add_subdirectory(fuzz)
add_subdirectory(report)
add_subdirectory(install)

# VTK and meshio read the files that the io suite leaves behind, and write files for mesh_info.
find_program(MYOFEM_PYTHON python3 HINTS /usr/bin)
if(MYOFEM_PYTHON)
  myofem_test(vtk_reads_output ${MYOFEM_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/io/read_back.py ${scratch}/io)
  myofem_test(other_programs_read_meshes ${MYOFEM_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/io/read_meshes.py ${scratch}/io/written)
  set_tests_properties(other_programs_read_meshes PROPERTIES FIXTURES_REQUIRED vtk_files)
  myofem_test(other_programs_write_meshes ${MYOFEM_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/io/write_meshes.py
    $<TARGET_FILE:examples> mesh_info)
else()
  myofem_test(vtk_reads_output ${CMAKE_COMMAND} -E echo "SKIPPED: there is no python3")
endif()
set_tests_properties(io PROPERTIES FIXTURES_SETUP vtk_files)
set_tests_properties(vtk_reads_output PROPERTIES FIXTURES_REQUIRED vtk_files)
