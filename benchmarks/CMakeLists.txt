myofem_require(benchmark)
myofem_require(nlohmann_json)

add_executable(bench main.cpp kernels.cpp reading.cpp)
target_link_libraries(bench PRIVATE myofem_flags myofem_formats benchmark::benchmark nlohmann_json::nlohmann_json)
