# On several ranks of this machine, through shared memory.

if(NOT TARGET myofem::petsc)
  myofem_test(cluster ${CMAKE_COMMAND} -E echo "SKIPPED: these need PETSc, as in ./run --ranks 3 test")
  return()
endif()
set(launch ${PROJECT_SOURCE_DIR}/tools/launch.sh)
set(on_three ${CMAKE_COMMAND} -E env OMP_NUM_THREADS=1 ${launch} 3 $<TARGET_FILE:cluster_tests_ranks>)
unit_tests(cluster ON_RANKS)

unit_test(cluster ${on_three} --test-suite=cluster)
set_tests_properties(cluster PROPERTIES FIXTURES_SETUP pieces)
myofem_test(vtk_reads_pieces ${MYOFEM_PYTHON} ${PROJECT_SOURCE_DIR}/tests/io/read_back.py --pieces ${scratch}/cluster)
set_tests_properties(vtk_reads_pieces PROPERTIES FIXTURES_REQUIRED pieces)

myofem_test(cluster_examples ${MYOFEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_examples.py --verbose)
set_property(TEST cluster_examples APPEND PROPERTY ENVIRONMENT MYOFEM_LAUNCH=${launch}
             PYTHONPATH=${PROJECT_SOURCE_DIR}/tools)
