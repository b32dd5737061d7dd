#include "shiftbench/metrics/segmentation.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

/// In a property: unsorted, perhaps repeated, and perhaps at or past the ends of the series.
ChangePoints any_change_points(std::size_t length) {
  ChangePoints points(any_between(0, 6));
  for (std::uint64_t& point : points) point = any_between(0, length + 1);
  return points;
}

std::set<std::uint64_t> changes_inside(const ChangePoints& points, std::size_t length) {
  std::set<std::uint64_t> inside(points.begin(), points.end());
  std::erase_if(inside, [&](std::uint64_t point) { return point == 0 || point >= length; });
  return inside;
}

std::vector<std::size_t> segment_of_each_row(const ChangePoints& points, std::size_t length) {
  const std::set<std::uint64_t> changes = changes_inside(points, length);
  std::vector<std::size_t> segments = {0};
  for (std::size_t row = 1; row < length; ++row)
    segments.push_back(segments.back() + changes.count(row));
  return segments;
}

std::uint64_t rows_between(std::uint64_t a, std::uint64_t b) { return a > b ? a - b : b - a; }

/// Each true point, from row 0 up, takes the nearest unused point within the margin.
double matches_by_search(const ChangePoints& truth, const ChangePoints& found,
                         std::uint64_t margin) {
  std::set<std::uint64_t> unused = changes_inside(found, SIZE_MAX);
  // Row 0 matches itself.
  double matches = 1;
  for (const std::uint64_t point : changes_inside(truth, SIZE_MAX)) {
    const auto distance = [&](std::uint64_t other) { return rows_between(point, other); };
    const auto nearest = std::ranges::min_element(unused, {}, distance);
    if (nearest == unused.end() || distance(*nearest) > margin) continue;
    unused.erase(nearest);
    ++matches;
  }
  return matches;
}

// The values are the examples in TCPDBench's metrics.py.
TEST(SegmentationMetrics, MatchTcpdBench) {
  EXPECT_DOUBLE_EQ(change_f1({10, 20}, {{10, 20}, {11, 20}, {10}, {0, 5}}), 1);
  EXPECT_DOUBLE_EQ(change_f1({10}, {{}, {10}, {50}}), 0.9090909090909091);
  EXPECT_DOUBLE_EQ(change_f1({}, {{}, {10}, {50}}), 0.8);
  EXPECT_DOUBLE_EQ(covering({10, 20}, {{10, 20}, {10}, {0, 5}}, 45), 0.7962962962962963);
  EXPECT_DOUBLE_EQ(covering({}, {{}, {10}, {40}}, 45), 0.8189300411522634);
  const PrecisionRecall matched = precision_recall({10}, {{}, {10}, {50}}, kDefaultF1Margin);
  EXPECT_DOUBLE_EQ(matched.precision, 1);
  EXPECT_DOUBLE_EQ(matched.recall, 5.0 / 6);
}

// The values are those of ruptures 1.1.10.
TEST(SegmentationMetrics, MatchRuptures) {
  const ChangePoints truth = {100, 200, 500};
  const ChangePoints found = {105, 115, 350, 400};
  EXPECT_DOUBLE_EQ(hausdorff_distance(found, {truth}, 600), 150);
  EXPECT_DOUBLE_EQ(rand_index(found, {truth}, 600), 0.7102114635503617);
  EXPECT_DOUBLE_EQ(rand_index({}, {truth}, 600), 0.332220367278798);
}

TEST(SegmentationMetrics, AreDefinedWithoutChanges) {
  EXPECT_EQ(hausdorff_distance({}, {ChangePoints()}, 80), 0);
  EXPECT_EQ(hausdorff_distance({}, {{30}}, 80), 80);
  EXPECT_EQ(hausdorff_distance({30}, {{}, {34}}, 80), (80 + 4) / 2);
  EXPECT_EQ(rand_index({}, {ChangePoints()}, 1), 1);
  EXPECT_EQ(precision_recall({}, {{30}}, 0).precision, 1);
  EXPECT_EQ(precision_recall({}, {{30}}, 0).recall, 0.5);
}

TEST(SegmentationMetrics, HoldAtTheLimitOfRows) {
  constexpr std::size_t kRows = 100'000'000;
  EXPECT_NEAR(rand_index({}, {{kRows / 2}}, kRows), 0.5, 1e-8);
  EXPECT_EQ(precision_recall({kRows - 1}, {{1}}, kRows).f1(), 1);
}

PROPERTY(SegmentationMetrics, RandIndexCountsPairsOfRows) {
  const std::size_t length = any_between(2, 40);
  const ChangePoints truth = any_change_points(length);
  const ChangePoints found = any_change_points(length);
  const std::vector<std::size_t> first = segment_of_each_row(truth, length);
  const std::vector<std::size_t> second = segment_of_each_row(found, length);
  double agreed = 0;
  double pairs = 0;
  for (std::size_t i = 0; i < length; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if ((first[i] == first[j]) == (second[i] == second[j])) ++agreed;
      ++pairs;
    }
  }
  RC_ASSERT(std::abs(rand_index(found, {truth}, length) - agreed / pairs) < 1e-12);
}

PROPERTY(SegmentationMetrics, HausdorffDistanceIsTheWorstNearestMiss) {
  const std::size_t length = any_between(2, 40);
  const ChangePoints truth = any_change_points(length);
  const ChangePoints found = any_change_points(length);
  std::uint64_t worst = 0;
  for (const auto& [from, to] : {std::pair(truth, found), std::pair(found, truth)}) {
    for (const std::uint64_t point : changes_inside(from, length)) {
      std::uint64_t nearest = length;
      for (const std::uint64_t other : changes_inside(to, length))
        nearest = std::min(nearest, rows_between(point, other));
      worst = std::max(worst, nearest);
    }
  }
  RC_ASSERT(hausdorff_distance(found, {truth}, length) == static_cast<double>(worst));
}

PROPERTY(SegmentationMetrics, PrecisionAndRecallMatchOneToOne) {
  constexpr std::size_t kLength = 30;
  const std::uint64_t margin = any_between(0, 8);
  const ChangePoints found = any_change_points(kLength);
  const std::vector<ChangePoints> annotators = {any_change_points(kLength),
                                                any_change_points(kLength)};
  const auto with_row_0 = [](const ChangePoints& points) {
    return static_cast<double>(changes_inside(points, SIZE_MAX).size() + 1);
  };
  ChangePoints all;
  double recall = 0;
  for (const ChangePoints& truth : annotators) {
    all.insert(all.end(), truth.begin(), truth.end());
    recall += matches_by_search(truth, found, margin) / with_row_0(truth) / 2;
  }
  const PrecisionRecall matched = precision_recall(found, annotators, margin);
  RC_ASSERT(matched.precision == matches_by_search(all, found, margin) / with_row_0(found));
  RC_ASSERT(std::abs(matched.recall - recall) < 1e-12);
}

}  // namespace
}  // namespace shiftbench::test
