shiftbench_layer(core PUBLIC shiftbench::api fmt::fmt nlohmann_json::nlohmann_json)
shiftbench_layer(data PUBLIC shiftbench::core PRIVATE shiftbench::common FastFloat::fast_float)
shiftbench_layer(metrics PUBLIC shiftbench::engine)
shiftbench_layer(methods PUBLIC shiftbench::data shiftbench::metrics PRIVATE shiftbench::common)
shiftbench_layer(experiments PUBLIC shiftbench::methods)

# These layers include the same heavy headers in every file, and so build fastest as one unit each.
set_target_properties(shiftbench_core shiftbench_data shiftbench_methods shiftbench_experiments
  PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
