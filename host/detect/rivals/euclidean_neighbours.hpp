// The three nearest neighbours of each subsequence by squared Euclidean distance, which unlike the
// kernel's correlation sees level and scale. As in claspy, each column's distances from one
// subsequence are divided by their standard deviation before the columns are summed, so that a
// column counts the same whatever its unit.
//
// A distance follows from that of the two subsequences that start a row earlier, as in STOMP (Zhu
// and others, 2016). Threads share blocks of subsequences. Time is quadratic, and memory is linear.
#pragma once

#include <vector>

#include "shiftbench/api/subsequences.hpp"
#include "shiftbench/engine/engine.hpp"

namespace shiftbench {

/// As the job's own items, but with negated distances in place of the correlations.
std::vector<NearestThree> euclidean_neighbours(const Engine& engine, const SubsequenceJob& job);

}  // namespace shiftbench
