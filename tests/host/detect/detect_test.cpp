// The public `detect` and `Watcher`.
#include "shiftbench/detect/detect.hpp"

#include "shiftbench/detect/watcher.hpp"
#include "shiftbench/operators/detector.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"
#include "support/scratch.hpp"

namespace shiftbench::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// Noise that is 10 higher in every second stretch of `period` samples.
Values square_wave(std::size_t size, std::size_t period) {
  Values x = noise(size);
  for (std::size_t t = 0; t < size; ++t) x[t] += t / period % 2 == 1 ? 10 : 0;
  return x;
}

/// A series with missing samples put in, and the new row of each old one.
struct WithGaps {
  Values x;
  Indices row_of;
};

WithGaps with_any_gaps(const Values& complete) {
  const std::size_t every = any_between(2, 40);
  const double missing = *rc::gen::element<double>(NAN, HUGE_VAL, -HUGE_VAL);
  WithGaps gappy;
  for (std::size_t t = 0; t < complete.size(); ++t) {
    if (t % every == 0) gappy.x.push_back(missing);
    gappy.row_of.push_back(gappy.x.size());
    gappy.x.push_back(complete[t]);
  }
  return gappy;
}

TEST(Detect, TakesASpanAMatrixOrAFile) {
  const Values x = square_wave(200, 100);
  EXPECT_THAT(detect(x).change_points, ElementsAre(100));
  EXPECT_THAT(detect(Matrix(x, 2)).change_points, ElementsAre(50));
  EXPECT_THAT(detect(Matrix(x, 2), {.columns = {"1"}}).columns, ElementsAre("1"));

  std::string text = "time,level\n";
  for (std::size_t t = 0; t < x.size(); ++t)
    text += fmt::format("{},{}\n", 1800 + t, t == 7 ? "NA" : std::to_string(x[t]));
  const Scratch scratch;
  const Detection found = detect(read_table(scratch.write("levels.csv", text)));
  EXPECT_THAT(found.change_points, ElementsAre(100));
  EXPECT_THAT(found.strengths, ElementsAre(testing::Gt(1)));
  EXPECT_THAT(found.times, ElementsAre("1900"));
  EXPECT_THAT(found.columns, ElementsAre("level"));
  EXPECT_THAT(found.warnings, ElementsAre(HasSubstr("skipped 1 row")));
  EXPECT_EQ(found.length, 200U);
}

PROPERTY(Detect, CountsTheRowsThatItSkips) {
  const Values x = square_wave(120, any_between(20, 100));
  const WithGaps gappy = with_any_gaps(x);
  const Detection plain = detect(x);
  const Detection found = detect(gappy.x);
  Indices expected;
  for (const std::uint64_t row : plain.change_points) expected.push_back(gappy.row_of[row]);
  RC_ASSERT(!expected.empty());
  RC_ASSERT(found.change_points == expected);
  RC_ASSERT(found.strengths == plain.strengths);
  RC_ASSERT(found.length == gappy.x.size());
}

TEST(Detect, GivesTheScoreAtTheRowsThatHaveOne) {
  Values x = square_wave(400, 200);
  x.insert(x.begin(), 5, NAN);
  const Detection found = detect(x, {.method = "mean_difference",
                                     .false_alarm_rate = 1e-3,
                                     .strictness = 3,
                                     .params = {{"window", 20}, {"smooth", 1}}});
  EXPECT_THAT(found.change_points, ElementsAre(205));
  ASSERT_EQ(found.scores.size(), 400U - 2 * 20 + 1);
  EXPECT_EQ(found.scored_rows.front(), 5U + 20);
  const auto peak = std::ranges::max_element(found.scores) - found.scores.begin();
  EXPECT_EQ(found.scored_rows.at(peak), 205U);
  EXPECT_TRUE(detect(x).scores.empty());
}

TEST(Detect, TakesEveryKindOfSetting) {
  const Values x = square_wave(200, 100);
  EXPECT_THAT(detect(x, {.method = "pelt", .params = {{"penalty", 30.5}}}).change_points,
              ElementsAre(100));
  EXPECT_THAT(detect(x, {.method = "pelt", .params = {{"penalty", 1e9}}}).change_points,
              ElementsAre());
  EXPECT_THAT(detect(x, {.method = "pelt", .strictness = 1e3}).change_points, ElementsAre());
  EXPECT_NO_THROW(detect(
      x, {.method = "etfe", .params = {{"mode", "literal"}, {"whiten", false}, {"imf", "[2]"}}}));
}

TEST(Detect, RefusesBadInput) {
  const Values x = noise(50);
  EXPECT_REFUSED(detect(Values()), "empty");
  EXPECT_REFUSED(detect(Values(3, NAN)), "every row lacks a value");
  EXPECT_REFUSED(detect(Values{1, 1e200}), "x[1]");
  EXPECT_REFUSED(detect(Matrix(x, 7)), "whole rows");
  EXPECT_REFUSED(detect(x, {.method = "plet"}), "pelt");
  EXPECT_REFUSED(detect(x, {.strictness = NAN}), "strictness");
  EXPECT_REFUSED(detect(x, {.params = {{"penalty", 3}}}), "penalty");
  EXPECT_REFUSED(detect(x, {.method = "pelt", .params = {{"min_segment", 0.5}}}), "min_segment");
}

TEST(Watcher, RaisesOneAlarmForEachChangeAtTheRowThatItNames) {
  const Values x = square_wave(3000, 1000);
  for (const char* method : {"auto", "mean_difference", "elm_ecdd"}) {
    Watcher watcher({.method = method});
    Values found;
    for (std::size_t t = 0; t < x.size(); ++t) {
      for (const ChangeAlarm& alarm : watcher.update(x[t])) {
        EXPECT_EQ(alarm.detected_at, t) << method;
        found.push_back(static_cast<double>(alarm.change_point));
      }
    }
    EXPECT_THAT(found, is_near({1000, 2000}, 60)) << method;
  }
}

PROPERTY(Watcher, CountsTheRowsThatItSkips) {
  const Values x = square_wave(150, any_between(60, 120));
  const WithGaps gappy = with_any_gaps(x);
  // The default would also let its trend and season go on during the gaps.
  const DetectOptions options = {.method = "cusum"};
  Watcher watcher(options);
  const std::vector<ChangeAlarm> found = watcher.extend({gappy.x.data(), gappy.x.size()});
  const std::vector<ChangeAlarm> plain = Watcher(options).extend({x.data(), x.size()});
  RC_ASSERT(!plain.empty());
  RC_ASSERT(found.size() == plain.size());
  for (std::size_t i = 0; i < plain.size(); ++i) {
    RC_ASSERT(found[i].change_point == gappy.row_of[plain[i].change_point]);
    RC_ASSERT(found[i].detected_at == gappy.row_of[plain[i].detected_at]);
  }
  RC_ASSERT(watcher.skipped() == gappy.x.size() - x.size());
}

TEST(Watcher, RefusesBadRowsAndGoesOn) {
  EXPECT_REFUSED(Watcher({.method = "pelt"}), "needs the whole series");
  EXPECT_REFUSED(Watcher({.columns = {"0"}}), "columns");
  Watcher watcher;
  watcher.update(Values{1, 2});
  EXPECT_REFUSED(watcher.update(1.0), "1 value, not 2");
  EXPECT_REFUSED(watcher.extend(Matrix({1, 2, 3, 1e200}, 2).view()), "1e+200");
  EXPECT_EQ(watcher.rows(), 1U);
}

TEST(Watcher, TakeCountsTheRowsThatHadArrived) {
  const Values x = square_wave(200, 100);
  Engine engine(host_backend());
  EXPECT_EQ(Watcher().take(engine, {x.data(), x.size()}).at(0).detected_at,
            Watcher().extend({x.data(), x.size()}).at(0).detected_at + 1);
}

}  // namespace
}  // namespace shiftbench::test
