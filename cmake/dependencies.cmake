# myofem_require(NAME) takes a dependency from the outer project or the system, or else from a pinned
# download.

# Gives the headers of an archive a target, without running the archive's own build.
# The global property myofem_downloaded_NAME is the archive's folder.
function(myofem_download_headers name target headers url sha256)
  message(STATUS "${name} was not found: downloading ${url}")
  include(FetchContent)
  FetchContent_Declare(${name} URL ${url} URL_HASH SHA256=${sha256} SOURCE_SUBDIR headers-only)
  FetchContent_MakeAvailable(${name})
  FetchContent_GetProperties(${name} SOURCE_DIR source)
  add_library(${target} INTERFACE IMPORTED GLOBAL)
  target_include_directories(${target} INTERFACE ${source}/${headers})
  set_property(GLOBAL PROPERTY myofem_downloaded_${name} ${source})
endfunction()

function(myofem_require name)
  if((name STREQUAL "Eigen3" AND TARGET Eigen3::Eigen)
      OR (name STREQUAL "fmt" AND TARGET fmt::fmt-header-only))
    return()
  endif()
  find_package(${name} QUIET CONFIG)
  if(${name}_FOUND AND NOT (name STREQUAL "Eigen3" AND Eigen3_VERSION VERSION_LESS 3.4))
    return()
  endif()
  if(name STREQUAL "Eigen3")
    if(Eigen3_FOUND)
      message(FATAL_ERROR "myofem needs Eigen 3.4 or later, but found ${Eigen3_VERSION}. "
                          "Configure with -DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON to download it.")
    endif()
    myofem_download_headers(Eigen3 Eigen3::Eigen .
      https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.gz
      8586084f71f9bde545ee7fa6d00288b264a2b7ac3607b974e54d13e7162c1c72)
  elseif(name STREQUAL "fmt")
    myofem_download_headers(fmt fmt::fmt-header-only include
      https://github.com/fmtlib/fmt/archive/refs/tags/9.1.0.tar.gz
      5dea48d1fcddc3ec571ce2058e13910a0d4a6bab4cc09a809d8b1dd1c88ae6f2)
    target_compile_definitions(fmt::fmt-header-only INTERFACE FMT_HEADER_ONLY)
  elseif(name STREQUAL "doctest")
    myofem_download_headers(doctest doctest::doctest .
      https://github.com/doctest/doctest/archive/refs/tags/v2.4.9.tar.gz
      19b2df757f2f3703a5e63cee553d85596875f06d91a3333acd80a969ef210856)
  elseif(name STREQUAL "CLI11")
    myofem_download_headers(CLI11 CLI11::CLI11 include
      https://github.com/CLIUtils/CLI11/archive/refs/tags/v2.1.2.tar.gz
      26291377e892ba0e5b4972cdfd4a2ab3bf53af8dac1f4ea8fe0d1376b625c8cb)
  elseif(name STREQUAL "nlohmann_json")
    myofem_download_headers(nlohmann_json nlohmann_json::nlohmann_json include
      https://github.com/nlohmann/json/releases/download/v3.11.2/json.tar.xz
      8c4b26bf4b422252e13f332bc5e388ec0ab5c3443d24399acb675e68278d341f)
  elseif(name STREQUAL "benchmark")
    message(STATUS "Google Benchmark was not found: downloading it")
    set(BENCHMARK_ENABLE_TESTING OFF CACHE INTERNAL "")
    set(BENCHMARK_ENABLE_INSTALL OFF CACHE INTERNAL "")
    set(BENCHMARK_ENABLE_WERROR OFF CACHE INTERNAL "")
    include(FetchContent)
    FetchContent_Declare(benchmark
      URL https://github.com/google/benchmark/archive/refs/tags/v1.7.1.tar.gz
      URL_HASH SHA256=6430e4092653380d9dc4ccb45a1e2dc9259d581f4866dc0759713126056bc1d7)
    FetchContent_MakeAvailable(benchmark)
  else()
    message(FATAL_ERROR "${name} was not found, and has no pinned download.")
  endif()
endfunction()
