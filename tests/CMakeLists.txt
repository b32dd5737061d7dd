find_program(PYTEST NAMES pytest-3 pytest REQUIRED)

# shiftbench_test(<name> FILES <patterns>... LIBRARIES <libraries>...): one program, in one unit,
# since GoogleTest's and RapidCheck's headers cost more than the tests.
function(shiftbench_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" "FILES;LIBRARIES")
  file(GLOB sources CONFIGURE_DEPENDS ${test_FILES})
  set(target ${name}-tests)
  add_executable(${target} ${sources} support/main.cpp)
  target_include_directories(${target} PRIVATE .)
  target_link_libraries(${target} PRIVATE ${test_LIBRARIES} GTest::gmock rapidcheck)
  target_compile_options(${target} PRIVATE -O0)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  add_test(NAME ${name} COMMAND ${target} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

shiftbench_test(kernels FILES kernels/*.cpp kernels/common/*.cpp kernels/engine/*.cpp
  LIBRARIES shiftbench::engine shiftbench::common shiftbench::core)
shiftbench_test(host FILES host/*/*.cpp ../examples/extending/*.cpp ../host/compat/*/*/*.cpp
  LIBRARIES shiftbench::facade)
target_include_directories(host-tests PRIVATE ${PROJECT_BINARY_DIR}/compat)

if(CUDAToolkit_FOUND)
  add_subdirectory(emulator)
  add_subdirectory(stand_ins)
  shiftbench_test(cuda
    FILES kernels/agreement_test.cpp kernels/cuda/*_test.cpp kernels/cuda/any_gpu.cpp
    LIBRARIES shiftbench-cuda-emulated shiftbench::sweep shiftbench::analysis)
  add_executable(occupancy kernels/cuda/occupancy.cpp)
  target_include_directories(occupancy SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
endif()

file(GLOB command_tests CONFIGURE_DEPENDS cli/*/test_*.py)
if(SHIFTBENCH_SANITIZE)
  # An installed library or module could not be loaded without the sanitizers' runtime.
  list(FILTER command_tests EXCLUDE REGEX "test_(install|release|wheel)")
endif()
foreach(file IN LISTS command_tests)
  get_filename_component(name ${file} NAME_WE)
  string(REPLACE test_ cli. name ${name})
  add_test(NAME ${name} COMMAND ${PYTEST} -q -rs -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "SHIFTBENCH=$<TARGET_FILE:shiftbench>;SHIFTBENCH_SANITIZE=${SHIFTBENCH_SANITIZE}")
endforeach()

# What scripts/quick-test.sh runs.
set_tests_properties(kernels host cli.known_answers PROPERTIES LABELS quick)
