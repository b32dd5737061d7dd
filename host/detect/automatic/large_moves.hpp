// The few largest moves of columns that wander, as people would mark them. No model of the noise is
// trusted here. A change of level or slope must be large beside the variance of the whole column,
// and beside the long-run variance of what the segments leave.
#pragma once

#include "shiftbench/detect/background/background.hpp"
#include "shiftbench/detect/evidence/finding.hpp"

namespace shiftbench {

/// A move is judged as in a picture of at most so many points, however long the series is.
inline constexpr std::size_t kPointsInPicture = 800;

DescribedChanges large_moves_in(Engine& engine, const Columns& columns,
                                const MethodOptions& options);

}  // namespace shiftbench
