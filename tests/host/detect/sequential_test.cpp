// The field's sequential tests, as `watch` runs them.
#include <numeric>

#include "shiftbench/detect/watcher.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

using testing::ElementsAre;

constexpr std::array kSequentialTests = {"cusum", "page_hinkley", "adwin",
                                         "focus", "np_focus",     "online_bocpd"};

std::vector<ChangeAlarm> sequential_alarms(const DetectOptions& options, const Values& x,
                                           std::size_t columns = 1) {
  return Watcher(options).extend({x.data(), x.size() / columns, columns});
}

Indices alarm_rows(const DetectOptions& options, const Values& x) {
  Indices rows;
  for (const ChangeAlarm& alarm : sequential_alarms(options, x)) rows.push_back(alarm.detected_at);
  return rows;
}

// The rows are those of river 0.27.0, with its defaults.
TEST(SequentialTests, AlarmWhereRiverDoes) {
  Values x(1500);
  for (std::size_t t = 0; t < x.size(); ++t) x[t] = std::sin(t * t) + (t >= 400 && t < 900 ? 1 : 0);
  EXPECT_THAT(alarm_rows({.method = "adwin", .params = {{"warm_up", 0}}}, x),
              ElementsAre(447, 927));
  const DetectOptions page_hinkley = {
      .method = "page_hinkley",
      .params = {{"warm_up", 0}, {"drift", 0.005}, {"threshold", 50}, {"forgetting", 0.9999}}};
  EXPECT_THAT(alarm_rows(page_hinkley, x), ElementsAre(450, 938));
}

TEST(SequentialTests, FindARiseAndAFallInAnyUnit) {
  Values x = noise(1200);
  for (std::size_t t = 400; t < 800; ++t) x[t] += 3;
  Values in_other_unit = x;
  for (double& value : in_other_unit) value = 5 + value / 1e6;
  for (const char* method : kSequentialTests) {
    const DetectOptions options = {.method = method, .params = {{"false_alarm_rate", 1e-9}}};
    Values places;
    for (const ChangeAlarm& alarm : sequential_alarms(options, x))
      places.push_back(static_cast<double>(alarm.change_point));
    EXPECT_THAT(places, is_near({400, 800}, 25)) << method;
    EXPECT_EQ(alarm_rows(options, in_other_unit), alarm_rows(options, x)) << method;
  }
}

TEST(SequentialTests, AlarmOnceWhereAConstantSteps) {
  Values x(600, 0.1);
  std::fill(x.begin() + 256, x.end(), 0.7);
  for (const char* method : kSequentialTests) {
    const std::vector<ChangeAlarm> alarms = sequential_alarms({.method = method}, x);
    ASSERT_EQ(alarms.size(), 1U) << method;
    EXPECT_EQ(alarms[0].change_point, 256U) << method;
  }
}

// 24 alarms are asked for, of two columns together. ADWIN has a bound of its own instead.
TEST(SequentialTests, KeepTheRateOfFalseAlarmsOnGaussianNoise) {
  const Values x = noise(60'000);
  for (const char* method : {"cusum", "page_hinkley", "focus", "np_focus", "online_bocpd"}) {
    const DetectOptions options = {.method = method, .params = {{"false_alarm_rate", 8e-4}}};
    const std::size_t alarms = sequential_alarms(options, x, 2).size();
    EXPECT_GE(alarms, 12U) << method;
    EXPECT_LE(alarms, 48U) << method;
  }
}

/// The first alarm of the likelihood ratio test that tries every split.
std::optional<ChangeAlarm> first_alarm_of_all_splits(const Values& x, double threshold) {
  Values sums(x.size() + 1);
  std::partial_sum(x.begin(), x.end(), sums.begin() + 1);
  for (std::size_t n = 2; n <= x.size(); ++n) {
    ChangeAlarm best = {.detected_at = n - 1};
    for (std::size_t split = 1; split < n; ++split) {
      const double rise = (sums[n] - sums[split]) / (n - split) - sums[split] / split;
      const double strength = rise * rise * split * (n - split) / (2 * n * threshold);
      if (strength > best.strength) best = {split, n - 1, strength};
    }
    if (best.strength > 1) return best;
  }
  return std::nullopt;
}

PROPERTY(Focus, PrunesNoSplitThatCouldWin) {
  const Values x = any_noise(200);
  const auto threshold = static_cast<double>(any_between(2, 6));
  const std::vector<ChangeAlarm> alarms = sequential_alarms(
      {.method = "focus", .params = {{"warm_up", 0}, {"threshold", threshold}}}, x);
  const std::optional<ChangeAlarm> expected = first_alarm_of_all_splits(x, threshold);
  RC_ASSERT(alarms.empty() == !expected);
  if (!expected) return;
  RC_ASSERT(alarms[0].detected_at == expected->detected_at);
  RC_ASSERT(alarms[0].change_point == expected->change_point);
  RC_ASSERT(std::abs(alarms[0].strength - expected->strength) < 1e-9);
}

}  // namespace
}  // namespace shiftbench::test
