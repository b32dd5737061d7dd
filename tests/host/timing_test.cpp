// Sampling under a scripted clock, and the judging of samples.
#include <gmock/gmock.h>

#include "shiftbench/analysis/speed.hpp"
#include "shiftbench/sweep/timer.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

/// Samples a run that takes each of `durations` in turn.
Timing sample_script(const TimingRule& rule, const std::vector<double>& durations,
                     double busy_until = 0) {
  double now = 0;
  std::size_t runs = 0;
  return sample_times(
      rule, [&] { return now; }, durations.front(),
      [&] {
        now += durations[runs++ % durations.size()];
        return 0.0;
      },
      [&] { return Probe{now < busy_until ? 1.5 : 1, 1}; });
}

TEST(Timer, StopsForEachOfItsReasons) {
  EXPECT_EQ(sample_script({5, 200, 10}, {0.1}).stopped, "settled");
  EXPECT_EQ(sample_script({5, 200, 10}, {0.1, 0.2, 0.3}).stopped, "max_seconds");
  EXPECT_EQ(sample_script({5, 20, 10}, {0.1, 0.2, 0.3}).stopped, "max_samples");
  EXPECT_EQ(sample_script({7, 200, 0}, {0.1}).samples.size(), 7U);
}

TEST(Timer, WaitsForABusyNeighbourToLeave) {
  EXPECT_LT(sample_script({5, 200, 10}, {0.125}).samples.size(), 10U);
  EXPECT_EQ(sample_script({5, 200, 10}, {0.125}, 5).samples.size(), 45U);
}

TEST(Timer, BatchesTinyRunsAndReportsTheTimeOfOne) {
  const Timing timing = sample_script({5, 5, 1}, {1e-6});
  EXPECT_EQ(timing.batch, 2048U);
  EXPECT_THAT(timing.samples, testing::Each(testing::DoubleNear(1e-6, 1e-12)));
  EXPECT_TRUE(timing.kernel_samples.empty());
}

Timing noisy_timing(double seconds, double spread, unsigned seed) {
  Timing timing = {.samples = noise(30, seed)};
  for (double& sample : timing.samples) sample = seconds * std::exp(spread * sample);
  return timing;
}

Speed verdict(const Timing& before, const Timing& after, std::size_t comparisons = 1) {
  return judge_speed({&before, &after}, nullptr, {}, comparisons).verdict;
}

TEST(SpeedRule, GivesEachVerdict) {
  const Timing base = noisy_timing(1, 0.02, 1);
  EXPECT_EQ(verdict(base, noisy_timing(1.3, 0.02, 2)), Speed::kSlower);
  EXPECT_EQ(verdict(base, noisy_timing(0.7, 0.02, 2)), Speed::kFaster);
  EXPECT_EQ(verdict(base, noisy_timing(1.05, 0.02, 2)), Speed::kSame);
  EXPECT_EQ(verdict(base, noisy_timing(1.1, 0.5, 2)), Speed::kInconclusive);
  EXPECT_EQ(verdict(base, {.samples = {9, 9}}), Speed::kInconclusive);
}

TEST(SpeedRule, DemandsMoreOfOneCaseAmongMany) {
  const Timing before = noisy_timing(1, 0.1, 1);
  const Timing after = noisy_timing(1.25, 0.1, 2);
  EXPECT_EQ(verdict(before, after), Speed::kSlower);
  EXPECT_EQ(verdict(before, after, 100'000'000), Speed::kInconclusive);
}

TEST(SpeedRule, DoesNotBlameTheCodeForASlowMachine) {
  Timing before = noisy_timing(1, 0.02, 1);
  Timing after = noisy_timing(1.3, 0.02, 2);
  before.probe_samples.assign(30, 1);
  after.probe_samples.assign(30, 1.3);
  EXPECT_EQ(verdict(before, after), Speed::kInconclusive);
}

TEST(SpeedRule, SeesThroughANeighbourThatCameAndWent) {
  Timing before = noisy_timing(1, 0.02, 1);
  Timing after = noisy_timing(1.3, 0.02, 2);
  before.probe_samples = after.probe_samples = std::vector<double>(30, 1);
  for (std::size_t i = 0; i < 20; ++i) before.samples[i] *= before.probe_samples[i] = 1.5;
  EXPECT_EQ(verdict(before, after), Speed::kSlower);
}

TEST(SpeedRule, IntervalsCoverTheTruthAsOftenAsTheyClaim) {
  int covered = 0;
  for (unsigned seed = 0; seed < 2000; seed += 2) {
    const Timing before = noisy_timing(1, 0.2, seed);
    const Timing after = noisy_timing(2, 0.1, seed + 1);
    const SpeedFinding finding = judge_speed({&before, &after}, nullptr, {}, 1);
    covered += finding.low <= 2 && 2 <= finding.high ? 1 : 0;
  }
  EXPECT_NEAR(covered, 950, 25);
}

}  // namespace
}  // namespace shiftbench::test
