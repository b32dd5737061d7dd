shiftbench_require(benchmark libbenchmark-dev)

add_executable(kernel-benchmarks kernels.cpp)
target_link_libraries(kernel-benchmarks PRIVATE shiftbench::engine benchmark::benchmark)
target_compile_options(kernel-benchmarks PRIVATE $<$<CONFIG:Release>:-O1>)
add_test(NAME benchmarks COMMAND kernel-benchmarks --benchmark_filter=/cpu/threads:1
  --benchmark_min_time=0.001)

add_executable(stream-benchmarks streams.cpp)
target_link_libraries(stream-benchmarks PRIVATE shiftbench::methods benchmark::benchmark)
target_compile_options(stream-benchmarks PRIVATE $<$<CONFIG:Release>:-O1>)
