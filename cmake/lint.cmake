# lint_drivers.cxx holds the examples, the released drivers and the benchmarks, so that clang-tidy walks
# Eigen and the library once for all of them. Its target only gives it a compile command.

set(headers "")
set(joined "")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/benchmarks/*.cpp)
foreach(source IN LISTS sources ITEMS ${PROJECT_SOURCE_DIR}/tests/install/consumer/beat.cpp)
  file(STRINGS ${source} includes REGEX "^#include ")
  list(APPEND headers ${includes})
  get_filename_component(name ${source} NAME_WE)
  string(APPEND joined "namespace program_${name} {\n#include \"${source}\"\n}\n")
endforeach()
list(REMOVE_DUPLICATES headers)
list(JOIN headers "\n" headers)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/lint_drivers.cxx @ONLY CONTENT [[
#include "tests/compatibility/unity_compatibility.cxx"
#include "tests/examples/unity_examples.cxx"
@headers@
@joined@]])

add_library(lint_drivers OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/lint_drivers.cxx)
target_include_directories(lint_drivers PRIVATE ${PROJECT_SOURCE_DIR}/benchmarks)
target_link_libraries(lint_drivers PRIVATE myofem_membranes myofem_formats
  benchmark::benchmark nlohmann_json::nlohmann_json)
