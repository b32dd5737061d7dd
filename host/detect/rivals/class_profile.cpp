#include "shiftbench/detect/rivals/class_profile.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace shiftbench {

ClassProfile::ClassProfile(const std::vector<NearestThree>& nearest, std::size_t window)
    : count_(static_cast<double>(nearest.size())),
      rightly_before_(nearest.size() + window + 1),
      wrongly_before_(rightly_before_.size()) {
  // The counts are first noted as their changes from one split to the next.
  for (std::size_t start = 0; start < nearest.size(); ++start) {
    std::array neighbours = nearest[start].starts;
    std::ranges::sort(neighbours);
    // A majority is before the split once the middle neighbour is.
    const std::size_t middle = neighbours[1];
    ++rightly_before_[std::max(middle, start + window) + 1];
    if (middle >= start) continue;
    ++wrongly_before_[middle + 1];
    --wrongly_before_[start + 1];
  }
  std::partial_sum(rightly_before_.begin(), rightly_before_.end(), rightly_before_.begin());
  std::partial_sum(wrongly_before_.begin(), wrongly_before_.end(), wrongly_before_.begin());
}

// claspy takes the classifications as the truth and the labels as the scores. The area is then the
// mean of the two classes' precisions.
double ClassProfile::score(std::size_t split) const {
  const double called_before = rightly_before_[split] + wrongly_before_[split];
  const double called_after = count_ - called_before;
  if (called_before == 0 || called_after == 0) return -HUGE_VAL;
  const double rightly_after = count_ - static_cast<double>(split) - wrongly_before_[split];
  return (rightly_before_[split] / called_before + rightly_after / called_after) / 2;
}

// With only two values to rank, the statistic follows from the share of either on each side. As in
// claspy, the variance is not corrected for ties.
double ClassProfile::rank_sum_z(std::size_t split) const {
  const auto before = static_cast<double>(split);
  const double after = count_ - before;
  const double difference = rightly_before_[split] / before - wrongly_before_[split] / after;
  return std::abs(difference) * std::sqrt(3 * before * after / (count_ + 1));
}

}  // namespace shiftbench
