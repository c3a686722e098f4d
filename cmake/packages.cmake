# `cpack` makes an archive of what is installed, and `cpack -G DEB` a Debian package.

set(CPACK_GENERATOR TGZ)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_FILE_NAME myofem-${PROJECT_VERSION})
set(CPACK_PACKAGE_VENDOR "The myofem developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "cardiac electromechanics in header-only C++20")
set(CPACK_PACKAGE_DESCRIPTION [[
Finite elements for the electrical wave in a heart, the contraction of its
wall and the circulation of its blood, with a converter for CellML models.
It is a research tool, not a medical device.]])
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
if(NOT CPACK_PACKAGE_CONTACT)
  set(CPACK_PACKAGE_CONTACT ${CPACK_PACKAGE_VENDOR})
endif()

set(CPACK_DEBIAN_PACKAGE_NAME libmyofem-dev)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE all)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libfmt-dev (>= 9.1)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3 (>= 3.9)")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "zlib1g-dev, libhdf5-dev, libmumps-seq-dev, libmetis-dev, petsc-dev, libopenmpi-dev, pkg-config")
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/staged_files.cmake)
set(CPACK_MYOFEM_DATADIR ${CMAKE_INSTALL_DATADIR})

include(CPack)
# CPack's archive of the sources would hold the build folders too. `git archive` makes that one.
file(REMOVE ${CPACK_SOURCE_OUTPUT_CONFIG_FILE})
