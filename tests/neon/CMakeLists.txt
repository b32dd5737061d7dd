# The kernels alone, for scripts/test-neon.sh to cross-compile.
cmake_minimum_required(VERSION 3.25)
project(shiftbench-neon LANGUAGES CXX)

cmake_path(SET repository NORMALIZE ${PROJECT_SOURCE_DIR}/../..)
include(${repository}/cmake/Settings.cmake)
include(${repository}/cmake/Layers.cmake)
foreach(package Eigen3 fmt hwy TBB)
  find_package(${package} REQUIRED)
endforeach()
add_library(Random123 INTERFACE IMPORTED)
target_include_directories(Random123 INTERFACE ${CMAKE_FIND_ROOT_PATH}/usr/include)

add_subdirectory(${repository}/kernels kernels)
add_executable(verify verify.cpp)
target_link_libraries(verify PRIVATE shiftbench::engine fmt::fmt)
