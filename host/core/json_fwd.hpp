#pragma once

#include <nlohmann/json_fwd.hpp>

namespace shiftbench {

/// Keeps keys in the order written, so that axes and columns appear as their author meant.
using Json = nlohmann::ordered_json;

}  // namespace shiftbench
