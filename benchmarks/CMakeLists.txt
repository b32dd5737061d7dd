add_executable(kernel-benchmarks kernels.cpp limits.cpp)
target_link_libraries(kernel-benchmarks PRIVATE
  shiftbench::engine shiftbench::common shiftbench::cpu benchmark::benchmark fmt::fmt hwy::hwy)
target_include_directories(kernel-benchmarks PRIVATE .)
target_compile_definitions(kernel-benchmarks PRIVATE
  $<TARGET_PROPERTY:shiftbench_cpu,COMPILE_DEFINITIONS>)
set_source_files_properties(kernels.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
add_test(NAME benchmarks COMMAND kernel-benchmarks --benchmark_min_time=0.001
  "--benchmark_filter=^peak|^gram|/x1/cpu/threads:1")
set_tests_properties(benchmarks PROPERTIES FAIL_REGULAR_EXPRESSION "ERROR OCCURRED")

add_executable(stream-benchmarks streams.cpp)
target_link_libraries(stream-benchmarks PRIVATE shiftbench::catalogue benchmark::benchmark)
target_compile_options(stream-benchmarks PRIVATE $<$<CONFIG:Release>:-O1>)

# These two are built only on request.
add_executable(scaling-benchmark EXCLUDE_FROM_ALL scaling.cpp)
target_link_libraries(scaling-benchmark PRIVATE
  shiftbench::catalogue shiftbench::common shiftbench::cpu)
add_executable(reading-benchmark EXCLUDE_FROM_ALL reading.cpp)
target_link_libraries(reading-benchmark PRIVATE shiftbench::data)
