// The parts of the default method that have an exact answer.
#include <numbers>
#include <numeric>

#include "shiftbench/detect/background/line_cost.hpp"
#include "shiftbench/detect/background/season.hpp"
#include "shiftbench/detect/background/tails.hpp"
#include "shiftbench/detect/background/whitening.hpp"
#include "shiftbench/detect/evidence/scale.hpp"
#include "shiftbench/detect/searches/optimistic.hpp"
#include "support/costs.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

/// The Prais-Winsten sum of squares that a line leaves of some rows.
double squares_around(FittedLine line, std::span<const double> part, double phi) {
  const auto residual = [&](std::size_t t) {
    return part[t] - line.level - line.slope * static_cast<double>(t);
  };
  double squares = (1 - phi * phi) * std::pow(residual(0), 2);
  for (std::size_t t = 1; t < part.size(); ++t)
    squares += std::pow(residual(t) - phi * residual(t - 1), 2);
  return squares;
}

PROPERTY(LineCost, IsTheLeastGeneralisedSquaresOfALine) {
  const Values x = any_noise(60);
  const double phi = *rc::gen::element(0.0, 0.6, 0.99, 1.0);
  const std::size_t first = any_between(0, 50);
  const std::size_t end = any_between(first + 3, 60);
  const LineCost cost(x, {.phi = phi, .slope_penalty = 0});
  const std::span part = std::span(x).subspan(first, end - first);
  const FittedLine line = cost.line_of(first, end);
  const double least = squares_around(line, part, phi);
  RC_ASSERT(std::abs(cost.of(first, end) - least) < 1e-8);
  for (const double nudge : {-0.01, 0.01}) {
    RC_ASSERT(squares_around({line.level + nudge, line.slope}, part, phi) > least - 1e-10);
    RC_ASSERT(squares_around({line.level, line.slope + nudge}, part, phi) > least);
  }
}

PROPERTY(OptimisticSearch, EqualsTheExactOneOnClearSteps) {
  Values x = any_noise(600);
  double level = 0;
  for (std::size_t first = 0; first < x.size();) {
    const std::size_t end = std::min(first + any_between(8, 150), x.size());
    for (; first < end; ++first) x[first] += level;
    if (first + 8 < x.size()) level += *rc::gen::element(-12.0, 10.0, 15.0);
  }
  const LineCost cost(x, {});
  const SearchRule rule = {.penalty = 40, .min_segment = 3};
  RC_ASSERT(indices_of(optimistic_changes(cost, rule)) == indices_of(exact_changes(cost, rule)));
}

TEST(Season, IsRecoveredFromUnderATrendAndNoise) {
  Values x = noise(2000);
  Values wave(x.size());
  for (std::size_t t = 0; t < x.size(); ++t) {
    const double turns = 2 * std::numbers::pi * static_cast<double>(t);
    wave[t] = 3 * std::sin(turns / 48.3) + std::cos(turns / 7);
    x[t] += wave[t] + 0.05 * static_cast<double>(t);
  }
  const Season season = season_of(x);
  EXPECT_EQ(season.sinusoids, 2U);
  EXPECT_NEAR(season.cycles, 2000 / 48.3, 0.05);
  EXPECT_THAT(season.values, is_near(wave, 0.4));
  EXPECT_EQ(season_of(noise(2000)).sinusoids, 0U);
}

TEST(Whitening, RecoversAnAutoregressionAndItsOrder) {
  Values x = noise(20'000);
  EXPECT_EQ(burg_filter(x, 0).size(), 1U);
  for (std::size_t t = 2; t < x.size(); ++t) x[t] += 1.2 * x[t - 1] - 0.7 * x[t - 2];
  EXPECT_THAT(burg_filter(x, 0), is_near({1, -1.2, 0.7}, 0.02));
}

TEST(NormalScores, AreTheQuantilesOfTheRanks) {
  // The standard normal quantile of 3/4.
  EXPECT_THAT(normal_scores_of(Values{5, -1e9, 7}, 0), is_near({0, -0.6745, 0.6745}, 1e-3));
}

TEST(Surprise, IsMinusTheLogarithmOfTheTailOfChiSquare) {
  EXPECT_DOUBLE_EQ(chi_square_surprise(30, 2), 15);
  EXPECT_NEAR(chi_square_surprise(25, 1), -std::log(std::erfc(5 / std::numbers::sqrt2)), 0.01);
  // With 4 degrees of freedom the tail is (1 + x / 2) exp(-x / 2).
  EXPECT_NEAR(chi_square_surprise(40, 4), 20 - std::log(21.0), 0.01);
}

}  // namespace
}  // namespace shiftbench::test
