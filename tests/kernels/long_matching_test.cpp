// The cpu back end counts the matches of a long series by ranges if m is 1 or 2, and else by tiles.
// The reference can afford only a few bands of such a series, but the two ways can check all of
// each other's: the matches at m + 1 samples are those that the next m finds at m samples.
#include <gtest/gtest.h>

#include "shiftbench/api/entropy.hpp"
#include "shiftbench/engine/engine.hpp"
#include "shiftbench/engine/registry.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

void expect_equal_counts_at_each_order(std::span<const double> x, Radius radius) {
  Engine engine(find_backend("cpu"), {.verification_work = 1});
  Items<MatchJob> shorter;
  for (const int m : {1, 2, 3}) {
    const Items<MatchJob> bands = engine.run(MatchJob{{{x, x.size()}, m, radius}});
    for (std::size_t band = 0; m > 1 && band < bands.size(); ++band) {
      ASSERT_EQ(bands[band].matches_m, shorter[band].matches_m1) << m << ", band " << band;
      ASSERT_EQ(bands[band].log_matches_m, shorter[band].log_matches_m1) << m << ", band " << band;
    }
    shorter = bands;
  }
  EXPECT_EQ(engine.trace().verification.failure, "");
}

// Each radius is so wide that range counting is chosen.

TEST(LongMatching, RangesAndTilesAgreeOnNoise) {
  expect_equal_counts_at_each_order(noise(30'001), {.value = 0.8});
}

TEST(LongMatching, RangesAndTilesAgreeWhereTiesLieOnTheRadiusAtALargeOffset) {
  std::vector<double> x = noise(17 * 1024);
  for (double& sample : x) sample = 1e9 + std::round(2 * sample) / 10;
  expect_equal_counts_at_each_order(x, {.value = 0.3, .relative = false});
}

TEST(LongMatching, RangesAndTilesAgreeWhereNearlyAllSamplesAreEqual) {
  std::vector<double> x(16 * 1024 + 1, 0.1);
  for (std::size_t i = 0; i < x.size(); i += 97) x[i] = 5;
  expect_equal_counts_at_each_order(x, {.value = 0, .relative = false});
}

}  // namespace
}  // namespace shiftbench::test
