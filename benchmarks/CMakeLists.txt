myofem_require(benchmark)
myofem_require(nlohmann_json)

add_executable(bench main.cpp kernels.cpp)
target_link_libraries(bench PRIVATE myofem_flags benchmark::benchmark nlohmann_json::nlohmann_json)
