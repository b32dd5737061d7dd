// The classification score profile of Ermshaus, Schäfer and Leser (2023), "ClaSP: parameter-free
// time series segmentation", as their package claspy computes it. A split labels each subsequence
// as starting before or after it. Each is then classified by the majority of its three nearest
// neighbours' labels, except that the last `window` before the split are classified as after it.
// The neighbours do not depend on the split, so one pass over them counts the votes of all splits.
#pragma once

#include <vector>

#include "shiftbench/api/subsequences.hpp"

namespace shiftbench {

class ClassProfile {
 public:
  ClassProfile(const std::vector<NearestThree>& nearest, std::size_t window);

  /// The area under the ROC curve, or -infinity if all subsequences are classified alike.
  double score(std::size_t split) const;
  /// The size of Wilcoxon's rank-sum statistic between the classifications on the two sides.
  double rank_sum_z(std::size_t split) const;

 private:
  double count_;
  /// For each split, how many subsequences are classified as before it: of those that do start
  /// before it, and of the others.
  std::vector<double> rightly_before_;
  std::vector<double> wrongly_before_;
};

}  // namespace shiftbench
