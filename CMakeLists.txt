cmake_minimum_required(VERSION 3.25)
project(shiftbench VERSION 0.1.0 LANGUAGES CXX)

option(SHIFTBENCH_CUDA "Build the CUDA plug-in if the toolkit is found" ON)
option(SHIFTBENCH_TESTS "Build the tests, the benchmarks and the CUDA emulator" OFF)
set(SHIFTBENCH_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Settings)
include(Dependencies)
include(Layers)
include(Embed)

add_subdirectory(kernels)
add_subdirectory(host)

if(SHIFTBENCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
