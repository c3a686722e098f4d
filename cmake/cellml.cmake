# myofem_add_cellml(<target> FILE <path> NAME <StructName> [OPTIONS <converter flags>...])
#
# Converts a CellML file into <StructName>.hpp at build time, and puts that header on the target's
# include path. See docs/cellml.md.
function(myofem_add_cellml target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "FILE;NAME" "OPTIONS")
  if(NOT TARGET "${target}" OR NOT DEFINED arg_FILE OR DEFINED arg_UNPARSED_ARGUMENTS
      OR NOT "${arg_NAME}" MATCHES "^[A-Za-z][A-Za-z0-9_]*$")
    list(JOIN ARGV " " given)
    message(FATAL_ERROR "myofem_add_cellml(${given}): give an existing target, then "
      "FILE <path> NAME <C++ identifier> [OPTIONS <converter flags>...].")
  endif()
  find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)

  get_filename_component(converter "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../tools/cellml" ABSOLUTE)
  file(GLOB converter_sources CONFIGURE_DEPENDS "${converter}/*.py")
  get_filename_component(model "${arg_FILE}" ABSOLUTE)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}_cellml")
  set(header "${folder}/${arg_NAME}.hpp")

  add_custom_command(OUTPUT "${header}"
    COMMAND Python3::Interpreter -B "${converter}" "${model}" --name ${arg_NAME}
      --output "${header}" --depfile "${header}.d" ${arg_OPTIONS}
    DEPENDS "${model}" ${converter_sources}
    DEPFILE "${header}.d"
    COMMENT "Converting CellML to ${arg_NAME}.hpp"
    VERBATIM)
  # A target of its own lets `target` be an interface library, or belong to another folder.
  add_custom_target(${target}_cellml_${arg_NAME} DEPENDS "${header}")
  add_dependencies(${target} ${target}_cellml_${arg_NAME})

  get_target_property(type ${target} TYPE)
  set(scope PUBLIC)
  if(type STREQUAL "INTERFACE_LIBRARY")
    set(scope INTERFACE)
  endif()
  target_include_directories(${target} ${scope} "$<BUILD_INTERFACE:${folder}>")
endfunction()
