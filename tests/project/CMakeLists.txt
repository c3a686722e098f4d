# Checks of the project's own shape.

myofem_test(single_header_is_fresh
  ${CMAKE_COMMAND} -DCHECK=ON -P ${PROJECT_SOURCE_DIR}/tools/single_header.cmake)
myofem_test(layers ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/layers.cmake)

# Each header compiles alone. A source may start with headers that it includes anyway, so one source
# checks a whole chain of them, each included by the next.
set(include_dir ${PROJECT_SOURCE_DIR}/include)
file(GLOB headers RELATIVE ${include_dir} CONFIGURE_DEPENDS ${include_dir}/myofem/*/*.hpp)

# Sets below_HEADER to all that it includes, directly or not.
function(find_included header)
  get_property(known GLOBAL PROPERTY below_${header} SET)
  if(known)
    return()
  endif()
  file(STRINGS ${include_dir}/${header} direct REGEX "^#include \"myofem/")
  list(TRANSFORM direct REPLACE ".*\"(.+)\".*" "\\1")
  set(all ${direct})
  foreach(included IN LISTS direct)
    find_included(${included})
    get_property(deeper GLOBAL PROPERTY below_${included})
    list(APPEND all ${deeper})
  endforeach()
  list(REMOVE_DUPLICATES all)
  set_property(GLOBAL PROPERTY below_${header} "${all}")
endfunction()

set(unchecked)  # those that include most come first
foreach(header IN LISTS headers)
  find_included(${header})
  get_property(below GLOBAL PROPERTY below_${header})
  list(LENGTH below weight)
  list(APPEND unchecked "${weight} ${header}")
endforeach()
list(SORT unchecked COMPARE NATURAL ORDER DESCENDING)
list(TRANSFORM unchecked REPLACE ".* " "")

add_library(headers_alone OBJECT)
while(unchecked)
  list(POP_FRONT unchecked header)
  string(MAKE_C_IDENTIFIER ${header} name)
  set(chain "#include <${header}>\n")
  foreach(candidate IN LISTS unchecked)
    get_property(below GLOBAL PROPERTY below_${header})
    if(candidate IN_LIST below)
      set(header ${candidate})
      string(PREPEND chain "#include <${header}>\n")
      list(REMOVE_ITEM unchecked ${header})
    endif()
  endforeach()
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "${chain}")
  target_sources(headers_alone PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
endwhile()
target_link_libraries(headers_alone PRIVATE myofem_flags)
target_compile_options(headers_alone PRIVATE -O0)

# The README's driver runs on the single header, with Eigen and fmt alone, and links with a second
# translation unit that includes that header too.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md)
file(READ ${PROJECT_SOURCE_DIR}/README.md readme)
string(REGEX MATCH "```cpp\n([^`]*)```" driver "${readme}")
string(REPLACE "<myofem/myofem.hpp>" "<myofem.hpp>" driver "${CMAKE_MATCH_1}")
file(CONFIGURE OUTPUT readme.cpp CONTENT "${driver}" @ONLY)
file(CONFIGURE OUTPUT second_unit.cpp CONTENT "#include <myofem.hpp>\n")
add_executable(readme_driver
  ${CMAKE_CURRENT_BINARY_DIR}/readme.cpp ${CMAKE_CURRENT_BINARY_DIR}/second_unit.cpp)
target_include_directories(readme_driver PRIVATE ${PROJECT_SOURCE_DIR}/single_include)
target_compile_features(readme_driver PRIVATE cxx_std_20)
target_compile_options(readme_driver PRIVATE $<TARGET_PROPERTY:myofem_flags,INTERFACE_COMPILE_OPTIONS>)
target_link_libraries(readme_driver PRIVATE $<TARGET_PROPERTY:myofem,INTERFACE_LINK_LIBRARIES>)
myofem_test(readme_driver readme_driver)
set_tests_properties(readme_driver PROPERTIES
  PASS_REGULAR_EXPRESSION "ejection fraction (4[5-9]|5[0-9]|6[0-5]) %")
