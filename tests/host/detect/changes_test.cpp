// The faults that users report of other tools, tried on ours.
#include "shiftbench/detect/method.hpp"
#include "shiftbench/metrics/segmentation.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

using testing::ElementsAre;

Indices changes_by(const std::string& method, const Values& x, std::string_view params = "{}") {
  return field<Indices>(computed("changes_" + method, series(x), params), "change_points");
}

auto is_within(std::uint64_t margin, std::uint64_t of) {
  return testing::AllOf(testing::Ge(of - margin), testing::Le(of + margin));
}

/// x[t] becomes change(t, x[t]).
template <class Change>
Values altered(Values x, Change change) {
  for (std::size_t t = 0; t < x.size(); ++t) x[t] = change(t, x[t]);
  return x;
}

Values with_step(Values x, std::size_t at, double height) {
  return altered(std::move(x),
                 [=](std::size_t t, double value) { return t >= at ? value + height : value; });
}

TEST(Auto, FindsATripledNoiseLevelAndEveryStepOfAStaircase) {
  const Values louder =
      altered(noise(1000), [](std::size_t t, double z) { return t >= 437 ? 3 * z : z; });
  EXPECT_THAT(changes_by("auto", louder), ElementsAre(is_within(10, 437)));
  const Values stairs = altered(noise(5000), [](std::size_t t, double z) {
    return z + 3 * std::floor(static_cast<double>(t) / 50);
  });
  EXPECT_EQ(changes_by("auto", stairs).size(), 99U);
}

TEST(Auto, IsNotSpoiltByAnOutlierOrAFlatStretch) {
  Values x = with_step(noise(1000), 701, 3);
  x[100] = 1e12;
  EXPECT_THAT(changes_by("auto", x), ElementsAre(is_within(2, 701)));
  std::fill_n(x.begin(), 200, 0.0);
  EXPECT_THAT(changes_by("auto", x), ElementsAre(is_within(5, 200), is_within(2, 701)));
}

TEST(Auto, SearchesALongSeriesAndSeveralColumns) {
  EXPECT_THAT(changes_by("auto", with_step(noise(60'000), 43'211, 3)),
              ElementsAre(is_within(2, 43'211)));
  const Values pairs = altered(noise(2000), [](std::size_t i, double z) {
    return i >= (i % 2 == 0 ? 600U : 1400U) ? z + 4 : z;
  });
  EXPECT_THAT(field<Indices>(computed("changes_auto", {Matrix(pairs, 2)}), "change_points"),
              ElementsAre(is_within(2, 300), is_within(2, 700)));
}

TEST(Methods, SeeRisesAndFallsOnceAndOffAnyStride) {
  for (const std::string method : {"auto", "pelt", "binseg", "bocpd", "mean_difference"}) {
    for (const double height : {3.0, -3.0}) {
      EXPECT_THAT(
          changes_by(method, with_step(noise(600), 337, height), R"({"false_alarm_rate": 1e-6})"),
          ElementsAre(is_within(method == "mean_difference" ? 6 : 2, 337)))
          << method;
    }
  }
}

/// A high rate of false alarms needs only a short simulation, and the two slow scores are cut down.
std::string quick_params(const std::string& method) {
  if (method == "elm_mi") return R"({"false_alarm_rate": 1e-2, "nodes": 8, "ensemble": 1})";
  if (method == "mosum") return R"({"cost": "gaussian"})";
  if (method == "rulsif") return R"({"false_alarm_rate": 1e-2, "segment": 10})";
  return R"({"false_alarm_rate": 1e-2})";
}

TEST(Methods, IgnoreUnitAndOffset) {
  // Level, loudness and waveform all change, so that every method has something to find.
  const Values x = altered(noise(1200), [](std::size_t t, double z) {
    return t < 750 ? z : 8 + 30 * std::sin(0.5 * t) + 2 * z;
  });
  const Values tiny = altered(x, [](std::size_t, double value) { return 1e-8 * value; });
  const Values offset = altered(x, [](std::size_t, double value) { return 1e9 + value; });
  for (const std::string& method : method_names()) {
    const std::string params = quick_params(method);
    const Indices plain = changes_by(method, x, params);
    EXPECT_EQ(plain.empty(), method == "zero") << method;
    EXPECT_EQ(changes_by(method, tiny, params), plain) << method;
    EXPECT_EQ(changes_by(method, offset, params), plain) << method;
  }
}

TEST(Methods, AnswerOrRefuseTinySeries) {
  for (const std::string& method : method_names()) {
    for (std::size_t size = 0; size <= 5; ++size) {
      const char* const params = R"({"false_alarm_rate": 1e-2})";
      EXPECT_THAT(refusal([&] { changes_by(method, noise(size), params); }),
                  testing::ContainsRegex(size == 0 ? "empty" : "nothing was refused|at least"))
          << method;
    }
  }
}

TEST(Shape, FindsAChangeOfWaveformAtTheSameLevel) {
  const Values x = altered(noise(2000), [](std::size_t t, double z) {
    return z / 20 + (t < 1200 ? std::sin(0.2 * t) : std::copysign(0.7, std::sin(0.2 * t)));
  });
  for (const char* method : {"shape", "auto"})
    EXPECT_THAT(changes_by(method, x), ElementsAre(is_within(40, 1200))) << method;
  EXPECT_THAT(changes_by("shape", Values(2000, 1)), ElementsAre());
}

TEST(SegmentationScores, MatchTheirExamples) {
  EXPECT_NEAR(covering({10}, {{}, {10}, {40}}, 45), 0.795414, 1e-6);
  // Row 0 and one of the two are right; the second annotator's 50 is missed.
  EXPECT_DOUBLE_EQ(change_f1({15, 16}, {{10}, {50}}), 2 * (2.0 / 3) * 0.75 / (2.0 / 3 + 0.75));
}

}  // namespace
}  // namespace shiftbench::test
