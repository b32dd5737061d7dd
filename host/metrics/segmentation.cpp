#include "shiftbench/metrics/segmentation.hpp"

#include <algorithm>
#include <set>

namespace shiftbench {
namespace {

using PointSet = std::set<std::uint64_t>;

PointSet with_start(const ChangePoints& points) {
  PointSet set(points.begin(), points.end());
  set.insert(0);
  return set;
}

/// Each true point in turn takes the nearest unused one, the earlier on a tie.
double true_positives(const PointSet& truths, PointSet unused) {
  constexpr std::uint64_t kMargin = 5;
  double count = 0;
  for (const std::uint64_t truth : truths) {
    for (std::uint64_t distance = 0; distance <= kMargin; ++distance) {
      if (unused.erase(truth - distance) == 0 && unused.erase(truth + distance) == 0) continue;
      ++count;
      break;
    }
  }
  return count;
}

ChangePoints boundaries(const ChangePoints& points, std::size_t length) {
  const PointSet set = with_start(points);
  ChangePoints all(set.begin(), set.lower_bound(length));
  all.push_back(length);
  return all;
}

}  // namespace

double change_f1(const ChangePoints& found, const std::vector<ChangePoints>& annotators) {
  const PointSet predicted = with_start(found);
  PointSet all;
  double recall = 0;
  for (const ChangePoints& points : annotators) {
    const PointSet truths = with_start(points);
    all.insert(truths.begin(), truths.end());
    recall +=
        true_positives(truths, predicted) / static_cast<double>(truths.size() * annotators.size());
  }
  const double precision = true_positives(all, predicted) / static_cast<double>(predicted.size());
  return 2 * precision * recall / (precision + recall);
}

double covering(const ChangePoints& found, const std::vector<ChangePoints>& annotators,
                std::size_t length) {
  const ChangePoints predicted = boundaries(found, length);
  double sum = 0;
  for (const ChangePoints& points : annotators) {
    const ChangePoints truth = boundaries(points, length);
    for (auto a = truth.begin(); a + 1 != truth.end(); ++a) {
      double best = 0;
      for (auto b = std::ranges::upper_bound(predicted, a[0]) - 1; b[0] < a[1]; ++b) {
        best = std::max(best, static_cast<double>(std::min(a[1], b[1]) - std::max(a[0], b[0])) /
                                  static_cast<double>(std::max(a[1], b[1]) - std::min(a[0], b[0])));
      }
      sum += static_cast<double>(a[1] - a[0]) * best;
    }
  }
  return sum / static_cast<double>(length * annotators.size());
}

}  // namespace shiftbench
