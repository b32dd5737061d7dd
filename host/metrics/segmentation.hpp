// Scores of found change points against those of one or more annotators.
#pragma once

#include <cstdint>
#include <vector>

namespace shiftbench {

/// The first row of each new segment. The scores ignore their order, and repeats.
using ChangePoints = std::vector<std::uint64_t>;

/// The rows by which van den Burg and Williams let a found change point miss a true one.
inline constexpr std::uint64_t kDefaultF1Margin = 5;

struct PrecisionRecall {
  double precision = 0;
  double recall = 0;

  double f1() const { return 2 * precision * recall / (precision + recall); }
};

/// Precision is against all annotators' points together, and recall is the mean over annotators.
/// Row 0 counts as a change point of every list, so both are above 0 also for an empty one.
PrecisionRecall precision_recall(const ChangePoints& found,
                                 const std::vector<ChangePoints>& annotators, std::uint64_t margin);

/// Their harmonic mean, with the default margin.
double change_f1(const ChangePoints& found, const std::vector<ChangePoints>& annotators);

// The following are means over annotators, for a series of `length` rows.

/// How well the true segments are covered by found ones.
double covering(const ChangePoints& found, const std::vector<ChangePoints>& annotators,
                std::size_t length);

/// The most rows between a change point of one list and the nearest of the other. It is 0 if
/// neither list has a change, and `length` if only one has.
double hausdorff_distance(const ChangePoints& found, const std::vector<ChangePoints>& annotators,
                          std::size_t length);

/// The share of the pairs of rows that both lists put into one segment, or both into two.
double rand_index(const ChangePoints& found, const std::vector<ChangePoints>& annotators,
                  std::size_t length);

}  // namespace shiftbench
