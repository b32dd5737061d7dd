// The three nearest neighbours of each subsequence, as claspy defines them. For the z-normalised
// distance in one column, they are those of the subsequence kernel.
//
// The kernel has no plain Euclidean distance, and gives all columns the same weight. claspy divides
// each column's distances from one subsequence by their standard deviation before it sums them. So
// those cases are computed here, a subsequence at a time. A distance follows from that of the two
// subsequences that start a row earlier, as in STOMP (Zhu and others, 2016). Threads share blocks
// of subsequences. Time is quadratic, and memory is linear.
#pragma once

#include <vector>

#include "shiftbench/api/subsequences.hpp"
#include "shiftbench/engine/engine.hpp"

namespace shiftbench {

enum class SubsequenceDistance : std::uint8_t { kZNormalised, kEuclidean };

/// Only the starts have the same meaning as in the job's own items.
std::vector<NearestThree> clasp_neighbours(Engine& engine, const SubsequenceJob& job,
                                           SubsequenceDistance distance);

}  // namespace shiftbench
