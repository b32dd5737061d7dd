#pragma once

#include "shiftbench/core/json_fwd.hpp"

namespace shiftbench {

/// Replaces each name on the axis `operator` that ends in "*" by the operators that begin like it,
/// other than those that the axis has already. Refuses a pattern that matches none.
void expand_operator_patterns(Json& sweep);

}  // namespace shiftbench
