#include "shiftbench/analysis/ranking/friedman.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

// The values are SciPy's studentized_range.ppf(0.95, k, inf) / sqrt(2).
TEST(Ranking, HasNemenyisCriticalValues) {
  EXPECT_NEAR(nemenyi_critical_value(2), 1.959964, 1e-6);
  EXPECT_NEAR(nemenyi_critical_value(4), 2.569032, 1e-6);
  EXPECT_NEAR(nemenyi_critical_value(10), 3.163684, 1e-6);
  EXPECT_NEAR(nemenyi_critical_value(50), 3.992343, 1e-6);
  EXPECT_NEAR(nemenyi_critical_value(300), 4.755855, 1e-6);
}

// The statistic and the p-value are those of SciPy's friedmanchisquare.
TEST(Ranking, MatchesSciPyWithTies) {
  const Ranking ranking = rank_methods({{7, 6, 8, 5, 7, 9, 6, 7},
                                        {9, 8, 8, 7, 9, 8, 9, 8},
                                        {5, 6, 4, 6, 5, 5, 3, 4},
                                        {2, 3, 4, 1, 2, 6, 3, 1}});
  EXPECT_EQ(ranking.mean_ranks, (std::vector<double>{2.0, 1.1875, 3.0625, 3.75}));
  EXPECT_NEAR(ranking.statistic, 19.4605263158, 1e-9);
  EXPECT_NEAR(ranking.p_value, 2.1954522302e-04, 1e-12);
  EXPECT_NEAR(ranking.critical_difference, 1.658303, 1e-6);
  EXPECT_EQ(ranking.order, (std::vector<std::size_t>{1, 0, 2, 3}));
  EXPECT_EQ(ranking.groups, (std::vector<RankGroup>{{0, 1}, {1, 2}, {2, 3}}));
}

TEST(Ranking, PutsAMissingScoreLast) {
  EXPECT_EQ(rank_methods({{NAN}, {0}, {NAN}}).mean_ranks, (std::vector<double>{2.5, 1, 2.5}));
}

TEST(Ranking, TiesScoresThatAreNearTheBestOfTheirGroup) {
  EXPECT_EQ(rank_methods({{8}, {10}, {9}}, 1).mean_ranks, (std::vector<double>{3, 1.5, 1.5}));
}

TEST(Ranking, JoinsAllMethodsUnlessFriedmansTestRejects) {
  const Ranking ranking = rank_methods({{1, 1}, {1, 1}, {1, 1}});
  EXPECT_EQ(ranking.p_value, 1);
  EXPECT_EQ(ranking.groups, (std::vector<RankGroup>{{0, 2}}));
}

PROPERTY(Ranking, JoinsExactlyThePairsThatAreNotToldApart) {
  const std::size_t methods = any_between(2, 9);
  const std::size_t series = any_between(1, 30);
  std::vector<std::vector<double>> scores;
  for (std::size_t method = 0; method < methods; ++method) {
    std::vector<double>& own = scores.emplace_back(any_noise(series));
    const auto skill = static_cast<double>(any_between(0, 4));
    for (double& score : own) score = std::round(score) + skill;
  }
  const Ranking ranking = rank_methods(scores);
  const std::vector<double>& ranks = ranking.mean_ranks;
  const double sum = std::accumulate(ranks.begin(), ranks.end(), 0.0);
  RC_ASSERT(std::abs(2 * sum - static_cast<double>(methods * (methods + 1))) < 1e-9);
  for (std::size_t later = 0; later < methods; ++later) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const double gap = ranks[ranking.order[later]] - ranks[ranking.order[earlier]];
      const bool differs = ranking.p_value < kRankingLevel && gap >= ranking.critical_difference;
      const bool is_joined = std::ranges::any_of(ranking.groups, [&](const RankGroup& group) {
        return group.first <= earlier && later <= group.last;
      });
      RC_ASSERT(gap >= 0);
      RC_ASSERT(is_joined != differs);
    }
  }
}

}  // namespace
}  // namespace shiftbench::test
