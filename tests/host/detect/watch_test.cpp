// The default stream of `watch`: its false alarms, its delays, and the parts that they rest on.
#include <functional>
#include <numbers>

#include "shiftbench/detect/streams/ranks/alternatives.hpp"
#include "shiftbench/detect/watcher.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

/// A value from its row and a standard normal draw. It is called for the rows in order.
using StreamLaw = std::function<double(double row, double draw)>;

Values drawn_from(const StreamLaw& law, std::size_t rows, unsigned seed = 1) {
  Values x = noise(rows, seed);
  for (std::size_t t = 0; t < rows; ++t) x[t] = law(static_cast<double>(t), x[t]);
  return x;
}

std::vector<ChangeAlarm> watched(const Values& x, double rate, std::size_t columns = 1) {
  Watcher watcher({.params = {{"false_alarm_rate", rate}}});
  return watcher.extend({x.data(), x.size() / columns, columns});
}

/// A season, a trend or a walk may raise an alarm before it has been learnt.
std::vector<ChangeAlarm> once_learnt(std::vector<ChangeAlarm> alarms) {
  std::erase_if(alarms, [](const ChangeAlarm& alarm) { return alarm.detected_at < 500; });
  return alarms;
}

StreamLaw autoregressive_law(double coefficient) {
  return [coefficient, value = 0.0](double /*row*/, double draw) mutable {
    value = coefficient * value + draw;
    return value;
  };
}

double daily_wave(double row) { return 3 * std::sin(2 * std::numbers::pi * row / 24); }

/// Expects one alarm, which places the change near `row` and comes within `delay` rows of it.
void expect_one_alarm(const std::vector<ChangeAlarm>& alarms, std::size_t row, std::size_t delay) {
  ASSERT_EQ(alarms.size(), 1U);
  EXPECT_NEAR(alarms[0].change_point, row, delay);
  EXPECT_GE(alarms[0].detected_at, row);
  EXPECT_LE(alarms[0].detected_at, row + delay);
}

TEST(RankStream, KeepsTheRateOfFalseAlarmsWithinAFactorOfTwo) {
  const std::vector<std::pair<const char*, StreamLaw>> laws = {
      {"Gaussian", [](double, double z) { return z; }},
      {"autocorrelated", autoregressive_law(0.7)},
      {"heavy-tailed", [](double, double z) { return z * z * z; }},
      {"binary", [](double, double z) { return z > 0.8 ? 1 : 0; }},
      {"quantised", [](double, double z) { return std::round(20.1 + z / 2); }},
      {"seasonal", [](double t, double z) { return daily_wave(t) + z; }}};
  // 40 are asked for.
  for (const auto& [name, law] : laws) {
    const std::size_t alarms = watched(drawn_from(law, 20'000), 2e-3).size();
    EXPECT_GE(alarms, 20U) << name;
    EXPECT_LE(alarms, 80U) << name;
  }
}

// The rarest counts lie beyond the fences for outliers, and the rest alone would look too low.
TEST(RankStream, TakesRareCountsForNoChange) {
  const auto count = [](double, double z) { return (z > 0.9) + (z > 2.1) + (z > 3); };
  EXPECT_LE(watched(drawn_from(count, 200'000), 1e-5).size(), 4U);
}

TEST(RankStream, FollowsASeasonAndATrendThroughMissingRows) {
  const auto law = [](double t, double z) {
    const bool is_missing = std::fmod(t * t, 101) < 5 || (t > 3000 && t < 3107);
    return is_missing ? NAN : daily_wave(t) + t / 20 + z + (t >= 4000 ? 2 : 0);
  };
  expect_one_alarm(once_learnt(watched(drawn_from(law, 4500), 1e-5)), 4000, 20);
}

TEST(RankStream, FindsEachKindOfChangeSoon) {
  const auto alarms_of = [](const StreamLaw& law) { return watched(drawn_from(law, 1400), 1e-5); };
  expect_one_alarm(alarms_of([](double t, double z) { return t < 1000 ? z : z + 1; }), 1000, 50);
  expect_one_alarm(alarms_of([](double t, double z) { return t < 1000 ? z : 3 * z; }), 1000, 25);
  expect_one_alarm(alarms_of([](double t, double z) { return t < 1000 ? z : 0; }), 1000, 15);
  expect_one_alarm(alarms_of([](double t, double z) { return t < 1000 ? 0 : z; }), 1000, 10);
  expect_one_alarm(alarms_of([](double t, double z) { return z > (t < 1000 ? 2 : 0.5); }), 1000,
                   60);
}

TEST(RankStream, FindsAJumpInARandomWalk) {
  Values x = drawn_from(autoregressive_law(1), 1400);
  for (std::size_t t = 1000; t < x.size(); ++t) x[t] += 50;
  expect_one_alarm(once_learnt(watched(x, 1e-5)), 1000, 2);
}

TEST(RankStream, FindsAChangeInOneColumnOrASmallOneInAll) {
  constexpr std::size_t kColumns = 10;
  const auto in_one = [](double i, double z) {
    return i >= 600 * kColumns && std::fmod(i, kColumns) == 3 ? z + 2 : z;
  };
  const auto in_all = [](double i, double z) { return i >= 600 * kColumns ? z + 0.4 : z; };
  expect_one_alarm(watched(drawn_from(in_one, 700 * kColumns), 1e-5, kColumns), 600, 20);
  expect_one_alarm(watched(drawn_from(in_all, 700 * kColumns), 1e-5, kColumns), 600, 40);
}

// Differenced noise needs more lags than a segment has rows at its first test.
TEST(RankStream, AlarmsInOrderWhereAColumnHasNoRanksYet) {
  constexpr std::size_t kColumns = 3;
  Values x = noise(3000 * kColumns);
  for (std::size_t i = 0; i + kColumns < x.size(); i += kColumns) x[i] -= x[i + kColumns];
  const std::vector<ChangeAlarm> alarms = watched(x, 0.1, kColumns);
  ASSERT_GE(alarms.size(), 50U);
  for (std::size_t i = 1; i < alarms.size(); ++i)
    EXPECT_GT(alarms[i].change_point, alarms[i - 1].detected_at);
}

TEST(RankStream, TakesNoStaircaseForARandomWalk) {
  constexpr std::size_t kSteps = 20;
  const Values signs = noise(kSteps + 1, 2);
  Values x;
  double level = 0;
  for (std::size_t step = 0; step <= kSteps; ++step) {
    level += std::copysign(4, signs[step]);
    for (const double z : noise(40 + step * step % 41, step)) x.push_back(level + z);
  }
  EXPECT_NEAR(watched(x, 2e-4).size(), kSteps, 2);
}

TEST(RankStream, IsQuietOnSpikesRampsAndConstants) {
  const std::vector<StreamLaw> laws = {
      [](double t, double z) { return t == 700 || t == 1234 ? 1e6 : z; },
      [](double t, double) { return 0.1 * t; }, [](double, double) { return 3.3; }};
  for (const StreamLaw& law : laws) EXPECT_TRUE(watched(drawn_from(law, 2000), 1e-5).empty());
}

TEST(RankStream, FindsAStepAtTheLeastRateInAnyUnit) {
  for (const double unit : {1e-30, 1.0, 1e30}) {
    const auto law = [&](double t, double z) { return unit * (t < 1000 ? z : z + 2); };
    expect_one_alarm(watched(drawn_from(law, 1200), 1e-9), 1000, 25);
  }
}

PROPERTY(RankWindow, GivesTheCellOfAValueAmongTheLatest) {
  const std::size_t capacity = any_between(1, 20);
  const Values x = any_series(60);
  live::RankWindow window(capacity);
  for (std::size_t t = 0; t < x.size(); ++t) {
    const std::size_t held = std::min(t, capacity);
    const std::span<const double> latest = std::span(x).subspan(t - held, held);
    const auto below = std::ranges::count_if(latest, [&](double other) { return other < x[t]; });
    const auto tied = std::ranges::count(latest, x[t]);
    const live::RankCell cell = window.add(x[t]);
    RC_ASSERT(cell.low == static_cast<double>(below) / static_cast<double>(held + 1));
    RC_ASSERT(cell.high == static_cast<double>(below + tied + 1) / static_cast<double>(held + 1));
  }
}

PROPERTY(RankAlternatives, HaveLikelihoodRatiosWithAMeanOfOne) {
  const double edge = static_cast<double>(any_between(1, 9999)) / 10'000;
  const live::ByAlternative low = live::likelihood_ratios({0, edge});
  const live::ByAlternative high = live::likelihood_ratios({edge, 1});
  for (std::size_t k = 0; k < live::kAlternatives; ++k)
    RC_ASSERT(std::abs(edge * low[k] + (1 - edge) * high[k] - 1) < 1e-12);
}

}  // namespace
}  // namespace shiftbench::test
