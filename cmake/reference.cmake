# The target `reference` writes reference/index.html from the headers' comments. A warning fails it.

find_program(MYOFEM_DOXYGEN doxygen)
if(MYOFEM_DOXYGEN)
  add_custom_target(reference
    COMMAND ${CMAKE_COMMAND} -E rm -rf ${PROJECT_BINARY_DIR}/reference
    COMMAND ${CMAKE_COMMAND} -E env MYOFEM_VERSION=${PROJECT_VERSION} MYOFEM_BUILD=${PROJECT_BINARY_DIR}
      ${MYOFEM_DOXYGEN} cmake/Doxyfile
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMENT "Writing ${PROJECT_BINARY_DIR}/reference/index.html"
    VERBATIM)
else()
  add_custom_target(reference
    COMMAND ${CMAKE_COMMAND} -E echo "The reference needs Doxygen. Install it, and configure again."
    COMMAND ${CMAKE_COMMAND} -E false
    VERBATIM)
endif()
