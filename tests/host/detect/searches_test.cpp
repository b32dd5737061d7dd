// The searches, under a cost that is too plain to be wrong.
#include "support/costs.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

using testing::ElementsAre;

/// Levels 0, 9, 3 and 5, which change at rows 20, 35 and 50.
PlainSquaredError four_levels() {
  Values x(20, 0);
  x.resize(35, 9);
  x.resize(50, 3);
  x.resize(64, 5);
  return PlainSquaredError(x);
}

std::vector<Changes> by_every_search(const Cost& cost, const SearchRule& rule, std::size_t window) {
  return {exact_changes(cost, rule), binary_changes(cost, rule), seeded_changes(cost, rule),
          bottom_up_changes(cost, rule), moving_sum_changes(cost, rule, window)};
}

TEST(Searches, FindCleanStepsByPenaltyOrByNumber) {
  for (const Changes& changes : by_every_search(four_levels(), {.penalty = 1}, 6))
    EXPECT_THAT(indices_of(changes), ElementsAre(20, 35, 50));
  for (const Changes& changes : by_every_search(four_levels(), {.n_changes = 2}, 6))
    EXPECT_THAT(indices_of(changes), ElementsAre(20, 35));
  for (const Changes& changes : by_every_search(four_levels(), {.penalty = 1e4}, 6))
    EXPECT_THAT(changes, testing::IsEmpty());
}

TEST(Searches, GiveTheGainOverThePenaltyAsStrength) {
  // A step of d between a rows and b rows gains d^2 a b / (a + b).
  const SearchRule rule = {.penalty = 2};
  EXPECT_NEAR(exact_changes(four_levels(), rule)[1].strength, 36 * 7.5 / 2, 1e-9);
  EXPECT_NEAR(bottom_up_changes(four_levels(), rule)[1].strength, 36 * 7.5 / 2, 1e-9);
  EXPECT_NEAR(moving_sum_changes(four_levels(), rule, 6)[1].strength, 36 * 3.0 / 2, 1e-9);
  EXPECT_NEAR(best_split(four_levels(), rule, {30, 40})->strength, 36 * 2.5 / 2, 1e-9);
}

TEST(Searches, RelocateChangesToTheirBestRows) {
  const Changes moved = relocated(four_levels(), {.min_segment = 3}, {{17}, {34}, {53}});
  EXPECT_THAT(indices_of(moved), ElementsAre(20, 35, 50));
  EXPECT_NEAR(moved[1].strength, 36 * 7.5, 1e-9);
}

TEST(Searches, RefuseWhatCannotBe) {
  const PlainSquaredError cost = four_levels();
  EXPECT_REFUSED(binary_changes(cost, {.min_segment = 20, .n_changes = 3}), "at least 80 rows");
  EXPECT_REFUSED(moving_sum_changes(cost, {.min_segment = 9}, 8), "window must be at least the 9");
  EXPECT_REFUSED(moving_sum_changes(cost, {}, 33), "at least 66 rows");
  EXPECT_REFUSED(exact_changes_among(cost, {.n_changes = 2}, Indices{9}), "no room");
}

TEST(Searches, CanBeStopped) {
  const Engine engine(find_backend("cpu"),
                      {.observer = [](std::string_view, double) { refuse("stopped"); }});
  const PlainSquaredError cost(noise(200));
  const SearchRule rule = {.penalty = 9, .engine = &engine};
  EXPECT_REFUSED(exact_changes(cost, rule), "stopped");
  EXPECT_REFUSED(binary_changes(cost, rule), "stopped");
  EXPECT_REFUSED(seeded_changes(cost, rule), "stopped");
  EXPECT_REFUSED(bottom_up_changes(cost, rule), "stopped");
}

TEST(SeededIntervals, HalveAndOverlapByHalf) {
  const std::vector<RowRange> expected = {{0, 2}, {0, 4}, {0, 8}, {1, 3}, {2, 4}, {2, 6},
                                          {3, 5}, {4, 6}, {4, 8}, {5, 7}, {6, 8}};
  EXPECT_EQ(seeded_intervals(8, 2, 0.5), expected);
}

TEST(SeededIntervals, FindAShortSegmentThatBinarySegmentationMisses) {
  Values x(200, 0);
  std::fill_n(&x[97], 6, 2.0);
  const PlainSquaredError cost(x);
  EXPECT_THAT(binary_changes(cost, {.penalty = 5}), testing::IsEmpty());
  EXPECT_THAT(indices_of(seeded_changes(cost, {.penalty = 5})), ElementsAre(97, 103));
}

PROPERTY(Searches, AreExactAmongCandidates) {
  const PlainSquaredError cost(any_series(any_between(6, 50)));
  SearchRule rule = {.penalty = *rc::gen::element(0.3, 1.0, 4.0), .min_segment = any_between(1, 6)};
  if (any_between(0, 1) == 1) rule.n_changes = any_between(0, 3);
  std::vector<std::size_t> candidates;
  for (std::size_t row = any_between(0, 3); row <= cost.rows(); row += any_between(1, 3))
    candidates.push_back(row);
  const double least = least_objective(cost, rule, candidates);
  RC_PRE(least < HUGE_VAL);
  const Indices found = indices_of(exact_changes_among(cost, rule, candidates));
  RC_ASSERT(std::ranges::includes(candidates, found));
  RC_ASSERT(scaled_error(objective_of(cost, rule, found), least) < 1e-9);
}

PROPERTY(Searches, KeepTheShortestSegmentAndNeverBeatTheExactOne) {
  const PlainSquaredError cost(any_series(any_between(12, 50)));
  const SearchRule rule = {.penalty = 0.5, .min_segment = any_between(1, 6)};
  const double least = least_objective(cost, rule);
  for (const Changes& changes : by_every_search(cost, rule, rule.min_segment)) {
    const double objective = objective_of(cost, rule, indices_of(changes));
    RC_ASSERT(objective < HUGE_VAL);
    RC_ASSERT(objective > least - 1e-9);
  }
}

}  // namespace
}  // namespace shiftbench::test
