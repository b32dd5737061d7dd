shiftbench_layer(core PUBLIC shiftbench::api fmt::fmt nlohmann_json::nlohmann_json)
shiftbench_layer(data PUBLIC shiftbench::core
  PRIVATE shiftbench::common shiftbench::engine EXPAT::EXPAT FastFloat::fast_float minizip ZLIB::ZLIB)
shiftbench_layer(metrics PUBLIC shiftbench::engine)
shiftbench_layer(operators PUBLIC shiftbench::data shiftbench::metrics PRIVATE shiftbench::common)
shiftbench_layer(methods PUBLIC shiftbench::operators PRIVATE shiftbench::common Eigen3::Eigen)
shiftbench_layer(detect PUBLIC shiftbench::methods PRIVATE shiftbench::common Eigen3::Eigen)
shiftbench_layer(catalogue PUBLIC shiftbench::detect)
shiftbench_layer(experiments PUBLIC shiftbench::catalogue PRIVATE shiftbench::common)
shiftbench_layer(results PUBLIC shiftbench::core)
shiftbench_layer(sweep PUBLIC shiftbench::experiments shiftbench::results PRIVATE valijson)
shiftbench_layer(analysis PUBLIC shiftbench::results PRIVATE BoostMath)
shiftbench_layer(facade PUBLIC shiftbench::sweep shiftbench::analysis)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/shiftbench.hpp
  ${PROJECT_BINARY_DIR}/layers/facade/shiftbench/shiftbench.hpp SYMBOLIC)

shiftbench_embed(shiftbench_experiments ../scripts/development_series.json)
shiftbench_embed(shiftbench_sweep sweep/config/structure.schema.json)
shiftbench_embed(shiftbench_analysis analysis/report/report.css)
shiftbench_embed(shiftbench_analysis analysis/report/report.js)
shiftbench_embed(shiftbench_analysis analysis/history/history.js)
shiftbench_embed(shiftbench_analysis ${CHART_JS})

string(TOUPPER ${CMAKE_BUILD_TYPE} build_type)
string(JOIN " " flags ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} ${SHIFTBENCH_MATH_FLAGS}
  ${SHIFTBENCH_SANITIZE})
set(build_info ${CMAKE_CURRENT_BINARY_DIR}/build_info.cpp)
add_custom_target(shiftbench_build_info VERBATIM BYPRODUCTS ${build_info}
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${build_info}
    -DVERSION=${PROJECT_VERSION} "-DCOMPILER=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
    -DFLAGS=${flags} -P ${PROJECT_SOURCE_DIR}/cmake/BuildInfo.cmake)
target_sources(shiftbench_sweep PRIVATE ${build_info})

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(shiftbench ${cli_sources})
shiftbench_expose_headers(shiftbench PRIVATE cli ${CMAKE_CURRENT_SOURCE_DIR}/cli)
target_link_libraries(shiftbench PRIVATE shiftbench::sweep shiftbench::analysis CLI11::CLI11)

add_subdirectory(formats)

if(MPI_FOUND)
  add_library(shiftbench-mpi MODULE mpi/ranks.cpp)
  shiftbench_expose_headers(shiftbench-mpi PRIVATE sweep ${CMAKE_CURRENT_SOURCE_DIR}/sweep)
  target_link_libraries(shiftbench-mpi PRIVATE MPI::MPI_CXX)
endif()

# Build time goes where run time does. The files of a layer include the same heavy headers, so each
# layer is one unit; and code that takes no share of a timed run is optimised lightly or not at all.
set(untimed shiftbench_experiments shiftbench_results shiftbench_sweep shiftbench_analysis
  shiftbench_facade shiftbench)
set_target_properties(${untimed} shiftbench_core shiftbench_data shiftbench_operators
  shiftbench_methods shiftbench_detect shiftbench_catalogue
  PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
foreach(target IN LISTS untimed)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
foreach(target shiftbench_data shiftbench_operators shiftbench_methods shiftbench_detect)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O2>)
endforeach()
set_source_files_properties(${build_info} cli/main.cpp sweep/config/validation.cpp PROPERTIES
  COMPILE_OPTIONS -O0 SKIP_UNITY_BUILD_INCLUSION ON)

# A family of methods is a unit of its own, so that an edit to one is quick to compile.
foreach(family drift entropy forest information novelty)
  file(GLOB sources methods/${family}/*.cpp)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${family})
endforeach()
# So are the default method of detect, and all the others together.
file(GLOB_RECURSE sources detect/*.cpp)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP others)
list(FILTER sources INCLUDE REGEX "/detect/(automatic|background|evidence|waveforms)/[^/]*$")
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP automatic)
set_target_properties(shiftbench_methods shiftbench_detect PROPERTIES UNITY_BUILD_MODE GROUP)
