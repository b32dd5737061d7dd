cmake_minimum_required(VERSION 3.25)
project(find_changes LANGUAGES CXX)

find_package(shiftbench 0.2 REQUIRED)

add_executable(find_changes find_changes.cpp)
target_link_libraries(find_changes PRIVATE shiftbench::shiftbench)
