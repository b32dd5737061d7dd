shiftbench_layer(api)
shiftbench_layer(common PUBLIC shiftbench::api Random123)
shiftbench_layer(reference PUBLIC shiftbench::api PRIVATE shiftbench::common Eigen3::Eigen)
shiftbench_layer(cpu
  PUBLIC shiftbench::api
  PRIVATE shiftbench::common hwy::hwy hwy::hwy_contrib TBB::tbb)
# SSE4 is the least x86 target. SVE is left out because its vectors cannot form arrays.
target_compile_definitions(shiftbench_cpu PRIVATE
  HWY_WANT_SSE4=1 "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
shiftbench_layer(engine
  PUBLIC shiftbench::api
  PRIVATE shiftbench::common shiftbench::reference shiftbench::cpu fmt::fmt ${CMAKE_DL_LIBS})
# It only lists jobs and hands them on, and the files of its checks share all their headers.
set_target_properties(shiftbench_engine PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(shiftbench_engine PRIVATE $<$<CONFIG:Release>:-O1>)
# Eigen's templates compile sooner at this level, and are vectorised by hand anyway.
target_compile_options(shiftbench_reference PRIVATE $<$<CONFIG:Release>:-O2>)

if(CUDAToolkit_FOUND)
  add_subdirectory(cuda)
endif()
