// Precision, recall and covering follow van den Burg and Williams (2020), "An Evaluation of Change
// Point Detection Algorithms". Found and true change points are matched one to one within a margin.
// Covering is the mean, by length, of each true segment's best Jaccard index with a found segment.
// The Hausdorff distance and the Rand index are those of the library ruptures. The Rand index
// counts pairs by the lengths of segments, so no score's time grows with the number of rows.
#include "shiftbench/metrics/segmentation.hpp"

#include <algorithm>
#include <iterator>
#include <set>
#include <span>

namespace shiftbench {
namespace {

using PointSet = std::set<std::uint64_t>;

PointSet with_start(const ChangePoints& points) {
  PointSet set(points.begin(), points.end());
  set.insert(0);
  return set;
}

/// The point nearest to `truth` within the margin, and the earlier on a tie.
PointSet::const_iterator nearest_within_margin(const PointSet& points, std::uint64_t truth,
                                               std::uint64_t margin) {
  const auto later = points.lower_bound(truth);
  const bool later_is_near = later != points.end() && *later - truth <= margin;
  const std::uint64_t reach = later_is_near ? *later - truth : margin;
  if (later != points.begin() && truth - *std::prev(later) <= reach) return std::prev(later);
  return later_is_near ? later : points.end();
}

/// Each true point in turn takes the nearest point that is still unused.
double true_positives(const PointSet& truths, PointSet unused, std::uint64_t margin) {
  double count = 0;
  for (const std::uint64_t truth : truths) {
    const auto match = nearest_within_margin(unused, truth, margin);
    if (match == unused.end()) continue;
    unused.erase(match);
    ++count;
  }
  return count;
}

/// The first row of each segment, and then `length`.
ChangePoints boundaries(const ChangePoints& points, std::size_t length) {
  const PointSet set = with_start(points);
  ChangePoints all(set.begin(), set.lower_bound(length));
  all.push_back(length);
  return all;
}

/// The largest Jaccard index of the rows from `first` up to `end` with one of the segments.
double best_jaccard_index(std::uint64_t first, std::uint64_t end, const ChangePoints& segments) {
  double best = 0;
  for (auto start = std::ranges::upper_bound(segments, first) - 1; *start < end; ++start) {
    const std::uint64_t other_end = *std::next(start);
    const std::uint64_t in_both = std::min(end, other_end) - std::max(first, *start);
    const std::uint64_t in_either = std::max(end, other_end) - std::min(first, *start);
    best = std::max(best, static_cast<double>(in_both) / static_cast<double>(in_either));
  }
  return best;
}

using SortedPoints = std::span<const std::uint64_t>;

/// How far a point of `from` can lie from the nearest of `to`, which must have one.
std::uint64_t farthest_from_nearest(SortedPoints from, SortedPoints to) {
  std::uint64_t farthest = 0;
  for (const std::uint64_t point : from) {
    const auto later = std::ranges::lower_bound(to, point);
    std::uint64_t nearest = UINT64_MAX;
    if (later != to.end()) nearest = *later - point;
    if (later != to.begin()) nearest = std::min(nearest, point - *std::prev(later));
    farthest = std::max(farthest, nearest);
  }
  return farthest;
}

/// Of the boundaries of two segmentations of one series.
double hausdorff_between(const ChangePoints& first, const ChangePoints& second) {
  const SortedPoints first_changes = SortedPoints(first).subspan(1, first.size() - 2);
  const SortedPoints second_changes = SortedPoints(second).subspan(1, second.size() - 2);
  if (first_changes.empty() != second_changes.empty()) return static_cast<double>(first.back());
  return static_cast<double>(std::max(farthest_from_nearest(first_changes, second_changes),
                                      farthest_from_nearest(second_changes, first_changes)));
}

/// The pairs of rows that share a segment.
double pairs_within(const ChangePoints& segments) {
  double pairs = 0;
  for (std::size_t i = 0; i + 1 < segments.size(); ++i) {
    const auto rows = static_cast<double>(segments[i + 1] - segments[i]);
    pairs += rows * (rows - 1) / 2;
  }
  return pairs;
}

/// Of the boundaries of two segmentations of one series.
double rand_index_between(const ChangePoints& first, const ChangePoints& second) {
  const double all_pairs = pairs_within({0, first.back()});
  if (all_pairs == 0) return 1;
  // Two rows share a segment in both exactly if no boundary of either lies between them.
  ChangePoints both;
  std::ranges::set_union(first, second, std::back_inserter(both));
  const double disputed = pairs_within(first) + pairs_within(second) - 2 * pairs_within(both);
  return 1 - disputed / all_pairs;
}

double mean_over_annotators(double (*score)(const ChangePoints&, const ChangePoints&),
                            const ChangePoints& found, const std::vector<ChangePoints>& annotators,
                            std::size_t length) {
  const ChangePoints predicted = boundaries(found, length);
  double sum = 0;
  for (const ChangePoints& points : annotators) sum += score(boundaries(points, length), predicted);
  return sum / static_cast<double>(annotators.size());
}

}  // namespace

PrecisionRecall precision_recall(const ChangePoints& found,
                                 const std::vector<ChangePoints>& annotators,
                                 std::uint64_t margin) {
  const PointSet predicted = with_start(found);
  PointSet all;
  double recall = 0;
  for (const ChangePoints& points : annotators) {
    const PointSet truths = with_start(points);
    all.insert(truths.begin(), truths.end());
    recall += true_positives(truths, predicted, margin) /
              static_cast<double>(truths.size() * annotators.size());
  }
  const double hits = true_positives(all, predicted, margin);
  return {.precision = hits / static_cast<double>(predicted.size()), .recall = recall};
}

double change_f1(const ChangePoints& found, const std::vector<ChangePoints>& annotators) {
  return precision_recall(found, annotators, kDefaultF1Margin).f1();
}

double covering(const ChangePoints& found, const std::vector<ChangePoints>& annotators,
                std::size_t length) {
  const ChangePoints predicted = boundaries(found, length);
  double sum = 0;
  for (const ChangePoints& points : annotators) {
    const ChangePoints truth = boundaries(points, length);
    for (std::size_t i = 0; i + 1 < truth.size(); ++i) {
      const auto rows = static_cast<double>(truth[i + 1] - truth[i]);
      sum += rows * best_jaccard_index(truth[i], truth[i + 1], predicted);
    }
  }
  return sum / static_cast<double>(length * annotators.size());
}

double hausdorff_distance(const ChangePoints& found, const std::vector<ChangePoints>& annotators,
                          std::size_t length) {
  if (length == 0) return 0;
  return mean_over_annotators(hausdorff_between, found, annotators, length);
}

double rand_index(const ChangePoints& found, const std::vector<ChangePoints>& annotators,
                  std::size_t length) {
  return mean_over_annotators(rand_index_between, found, annotators, length);
}

}  // namespace shiftbench
