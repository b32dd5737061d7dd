// The methods are ranked on each series. Friedman's test asks whether their mean ranks differ more
// than by chance. Only if they do, Nemenyi's test tells two of k methods apart where their mean
// ranks over N series differ by q sqrt(k (k + 1) / 6N). Here q is a quantile of the range of k
// standard normal draws, divided by sqrt(2). We integrate that range's distribution, since printed
// tables end at ten methods.
#include "shiftbench/analysis/ranking/friedman.hpp"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

namespace shiftbench {
namespace {

/// The standard normal distribution has less than 1e-18 of its mass beyond this.
constexpr double kNormalReach = 9;

/// The chance that the largest and the smallest of so many standard normal draws lie within
/// `range`.
double normal_range_probability(double range, std::size_t draws) {
  // The integrand is smooth and vanishes at both ends, so a plain sum converges very fast.
  constexpr int kSteps = 360;
  constexpr double kStep = 2 * kNormalReach / kSteps;
  const auto below = [](double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; };
  double sum = 0;
  for (int i = 0; i <= kSteps; ++i) {
    const double largest = i * kStep - kNormalReach;
    const double density = std::exp(-largest * largest / 2) / std::sqrt(2 * std::numbers::pi);
    const double one_is_near = below(largest) - below(largest - range);
    sum += density * std::pow(one_is_near, static_cast<double>(draws - 1));
  }
  return static_cast<double>(draws) * sum * kStep;
}

/// The rank of each of the methods on one series.
std::vector<double> ranks_on_series(const std::vector<std::vector<double>>& scores,
                                    std::size_t series, double tie) {
  std::vector<double> values;
  for (const std::vector<double>& method : scores)
    values.push_back(std::isnan(method[series]) ? -HUGE_VAL : method[series]);
  const auto value_of = [&](std::size_t method) { return values[method]; };
  std::vector<std::size_t> best_first(values.size());
  std::iota(best_first.begin(), best_first.end(), std::size_t{0});
  std::ranges::sort(best_first, std::greater(), value_of);

  std::vector<double> ranks(values.size());
  for (std::size_t first = 0, end = 0; first < ranks.size(); first = end) {
    const double least_tied = value_of(best_first[first]) - tie;
    while (end < ranks.size() && value_of(best_first[end]) >= least_tied) ++end;
    for (std::size_t place = first; place < end; ++place)
      ranks[best_first[place]] = static_cast<double>(first + 1 + end) / 2;
  }
  return ranks;
}

std::vector<RankGroup> groups_within(const Ranking& ranking, double difference) {
  const auto rank_at = [&](std::size_t place) { return ranking.mean_ranks[ranking.order[place]]; };
  std::vector<RankGroup> groups;
  for (std::size_t first = 0, last = 0; first < ranking.order.size(); ++first) {
    const std::size_t last_before = last;
    while (last + 1 < ranking.order.size() && rank_at(last + 1) - rank_at(first) < difference)
      ++last;
    if (last > first && last > last_before) groups.push_back({first, last});
  }
  return groups;
}

}  // namespace

double nemenyi_critical_value(std::size_t methods) {
  constexpr double kPrecision = 1e-9;
  double low = 0;
  double high = 2 * kNormalReach;
  while (high - low > kPrecision) {
    const double middle = std::midpoint(low, high);
    if (normal_range_probability(middle, methods) < 1 - kRankingLevel) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return high / std::numbers::sqrt2;
}

Ranking rank_methods(const std::vector<std::vector<double>>& scores, double tie) {
  const auto k = static_cast<double>(scores.size());
  const auto n = static_cast<double>(scores.front().size());
  const double middle_rank = (k + 1) / 2;

  // Sums of halves are exact, so methods with equal ranks get exactly equal means.
  std::vector<double> rank_sums(scores.size());
  double spread_within_series = 0;
  for (std::size_t series = 0; series < scores.front().size(); ++series) {
    const std::vector<double> ranks = ranks_on_series(scores, series, tie);
    for (std::size_t method = 0; method < ranks.size(); ++method) {
      rank_sums[method] += ranks[method];
      spread_within_series += std::pow(ranks[method] - middle_rank, 2);
    }
  }

  Ranking ranking;
  double spread_of_sums = 0;
  for (const double sum : rank_sums) {
    ranking.order.push_back(ranking.mean_ranks.size());
    ranking.mean_ranks.push_back(sum / n);
    spread_of_sums += std::pow(sum - n * middle_rank, 2);
  }
  std::ranges::stable_sort(ranking.order, {},
                           [&](std::size_t method) { return rank_sums[method]; });

  if (spread_of_sums > 0) {
    using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    ranking.statistic = (k - 1) * spread_of_sums / spread_within_series;
    // The upper tail of the chi-squared distribution with k - 1 degrees of freedom.
    ranking.p_value = boost::math::gamma_q((k - 1) / 2, ranking.statistic / 2, Policy());
  }
  ranking.critical_difference =
      nemenyi_critical_value(scores.size()) * std::sqrt(k * (k + 1) / (6 * n));
  const bool methods_differ = ranking.p_value < kRankingLevel;
  ranking.groups = groups_within(ranking, methods_differ ? ranking.critical_difference : HUGE_VAL);
  return ranking;
}

}  // namespace shiftbench
