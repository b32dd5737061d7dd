// Ranks methods over many series, after Demšar (2006), "Statistical Comparisons of Classifiers over
// Multiple Data Sets".
#pragma once

#include <cstddef>
#include <vector>

namespace shiftbench {

/// The level of both tests.
inline constexpr double kRankingLevel = 0.05;

/// Places in `Ranking::order`, from `first` to `last` inclusive.
struct RankGroup {
  std::size_t first = 0;
  std::size_t last = 0;

  bool operator==(const RankGroup&) const = default;
};

struct Ranking {
  /// For each method. 1 is the best, and tied methods share their ranks.
  std::vector<double> mean_ranks;
  /// The methods' numbers, from the best to the worst.
  std::vector<std::size_t> order;
  /// Friedman's statistic, corrected for ties, and its p-value if all methods are equally good.
  double statistic = 0;
  double p_value = 1;
  /// Nemenyi's: the least difference of two mean ranks that is significant.
  double critical_difference = 0;
  /// The longest runs of two or more methods that the tests do not tell apart.
  std::vector<RankGroup> groups;
};

/// `scores` has a list for each of at least two methods, with a score for each of at least one
/// series. A higher score is better, and NaN is the worst. Going down from a series' best, each
/// score is tied with those that are at most `tie` lower.
Ranking rank_methods(const std::vector<std::vector<double>>& scores, double tie = 0);

/// The critical value q of Nemenyi's test: Demšar's Table 5a, for any number of methods from 2.
double nemenyi_critical_value(std::size_t methods);

}  // namespace shiftbench
