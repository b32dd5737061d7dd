// Searches for the segmentation with the least squared error plus a penalty for each segment.
//
// Optimal partitioning is the recursion F(t) = min over s < t of F(s) + C(s, t) + penalty, where
// C(s, t) is the cost of rows s ... t - 1. Killick, Fearnhead and Eckley (2012), "Optimal Detection
// of Changepoints With a Linear Computational Cost", prune it: a start s with F(s) + C(s, t) > F(t)
// can never be the best again. Each start that is still open keeps the sums of its segment.
#pragma once

#include <cmath>

#include "shiftbench/methods/changes/method.hpp"

namespace shiftbench {

/// Rows with weights; no weights means all 1.
struct WeightedRows {
  MatrixView rows;
  std::span<const double> weights;

  double weight_of(std::size_t row) const { return weights.empty() ? 1 : weights[row]; }
};

struct PartitionRule {
  /// What a constant segment costs, and a straight one.
  double level_penalty = 0;
  double line_penalty = HUGE_VAL;
  std::size_t min_segment = 1;
  /// The most segment starts kept under consideration. Past it the worst are dropped, which makes
  /// the time linear and the result approximate.
  std::size_t beam = SIZE_MAX;
};

/// A change's strength is what it saves over what its segment costs.
Changes optimal_partition(WeightedRows data, PartitionRule rule);

/// The rows less each segment's best constant or line.
Matrix residuals_of(WeightedRows data, const Changes& changes, PartitionRule rule);

/// Moves each change to the best place between its neighbours, and sets its strength.
Changes refined(WeightedRows data, Changes changes, PartitionRule rule);

/// Splits again and again, while the best split saves more than it costs.
Changes binary_segmentation(WeightedRows data, PartitionRule rule);

}  // namespace shiftbench
