// The parts of clasp, changeforest and e_divisive against their definitions, and the methods on
// planted changes. The known answers hold them to their authors' packages.
#include <atomic>
#include <numeric>

#include "shiftbench/detect/rivals/clasp_neighbours.hpp"
#include "shiftbench/detect/rivals/class_profile.hpp"
#include "shiftbench/detect/rivals/energy_split.hpp"
#include "shiftbench/detect/rivals/permutation_test.hpp"
#include "shiftbench/detect/rivals/split_forest.hpp"
#include "shiftbench/operators/series.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

Outputs rival_outputs(const std::string& method, const Matrix& x, std::string_view params = "{}") {
  return computed("changes_" + method, {x}, params);
}

Indices rival_changes(const std::string& method, const Matrix& x, std::string_view params = "{}") {
  return field<Indices>(rival_outputs(method, x, params), "change_points");
}

auto is_about_row(std::uint64_t row, std::uint64_t margin) {
  return testing::AllOf(testing::Ge(row - margin), testing::Le(row + margin));
}

/// Stretches of 300 rows, each a noisy sine of the given angular frequency.
Matrix sines_in_turn(const Values& frequencies) {
  Values x = noise(300 * frequencies.size());
  for (std::size_t t = 0; t < x.size(); ++t)
    x[t] = x[t] / 10 + std::sin(frequencies[t / 300] * static_cast<double>(t));
  return Matrix(x);
}

/// Two columns of noise, whose correlation turns from 0.95 to -0.95 at row 130 of 240.
Matrix flipped_correlation() {
  Values x = noise(480);
  for (std::size_t t = 0; t < 240; ++t)
    x[2 * t + 1] = x[2 * t + 1] / 3 + (t < 130 ? 1 : -1) * x[2 * t];
  return Matrix(x, 2);
}

PROPERTY(ClassProfile, EqualsClassifyingEverySubsequence) {
  const std::size_t count = any_between(12, 60);
  const std::size_t window = any_between(3, 5);
  const std::size_t split = any_between(window, count - 1);
  std::vector<NearestThree> nearest(count);
  // By the side that a subsequence is on, and then by the side that it is given.
  std::array<std::array<double, 2>, 2> table = {};
  for (std::size_t start = 0; start < count; ++start) {
    int votes_for_after = 0;
    for (std::uint32_t& other : nearest[start].starts) {
      other = any_between(0, count - 1);
      votes_for_after += other >= split ? 1 : 0;
    }
    const bool is_excluded = start < split && start + window >= split;
    ++table[start >= split ? 1 : 0][votes_for_after >= 2 || is_excluded ? 1 : 0];
  }
  const double called_before = table[0][0] + table[1][0];
  const double called_after = table[0][1] + table[1][1];
  const ClassProfile profile(nearest, window);
  RC_PRE(called_before > 0);
  const double area = (table[0][0] / called_before + table[1][1] / called_after) / 2;
  RC_ASSERT(std::abs(profile.score(split) - area) < 1e-12);

  const double rank_sum = table[0][0] * (called_before + 1) / 2 +
                          table[0][1] * (called_before + (called_after + 1) / 2);
  const auto before = static_cast<double>(split);
  const auto all = static_cast<double>(count);
  const double z =
      (rank_sum - before * (all + 1) / 2) / std::sqrt(before * (all - before) * (all + 1) / 12);
  RC_ASSERT(std::abs(profile.rank_sum_z(split) - std::abs(z)) < 1e-12);
}

Values subsequence_as_compared(const SubsequenceJob& job, std::size_t start, std::size_t column,
                               SubsequenceDistance kind) {
  const Scaling scaling =
      kind == SubsequenceDistance::kEuclidean ? Scaling::kNone : Scaling::kStandard;
  return column_of(scaled(job.series.slice(start, job.window), scaling), column);
}

/// From one subsequence to all, by the definition in clasp_neighbours.hpp.
Values weighted_distances(const SubsequenceJob& job, std::size_t start, SubsequenceDistance kind) {
  const auto is_trivial = [&](std::size_t other) {
    return std::max(start, other) - std::min(start, other) <= job.window / 2;
  };
  const auto count = static_cast<double>(job.items());
  Values sums(job.items());
  for (std::size_t c = 0; c < job.series.columns; ++c) {
    Values distances(job.items());
    const Values own = subsequence_as_compared(job, start, c, kind);
    for (std::size_t other = 0; other < job.items(); ++other) {
      const Values others = subsequence_as_compared(job, other, c, kind);
      for (std::size_t t = 0; t < job.window; ++t)
        distances[other] += std::pow(own[t] - others[t], 2);
    }
    const double greatest = std::ranges::max(distances);
    for (std::size_t other = 0; other < job.items(); ++other) {
      if (is_trivial(other)) distances[other] = greatest;
    }
    const double mean = std::accumulate(distances.begin(), distances.end(), 0.0) / count;
    double variance = 0;
    for (const double distance : distances) variance += std::pow(distance - mean, 2) / count;
    for (std::size_t other = 0; other < job.items(); ++other)
      sums[other] += distances[other] / std::sqrt(variance);
  }
  return sums;
}

PROPERTY(ClaspNeighbours, EqualThoseOfDistancesSummedAfresh) {
  const std::size_t columns = any_between(1, 3);
  const Matrix x(any_noise(columns * any_between(30, 250)), columns);
  const SubsequenceJob job = {x.view(), any_between(4, 6)};
  const std::size_t start = any_between(0, job.items() - 1);
  const auto kind =
      any_between(0, 1) == 0 ? SubsequenceDistance::kZNormalised : SubsequenceDistance::kEuclidean;
  const Values distances = weighted_distances(job, start, kind);
  std::vector<std::uint32_t> others(job.items());
  std::iota(others.begin(), others.end(), 0U);
  std::ranges::sort(others, {}, [&](std::uint32_t other) { return distances[other]; });
  Engine engine(host_backend());
  const NearestThree found = clasp_neighbours(engine, job, kind)[start];
  RC_ASSERT(std::ranges::equal(found.starts, std::span(others).first(3)));
}

TEST(Clasp, FindsAWaveformThatComesBackOnlyWithItsEnsemble) {
  const Matrix x = sines_in_turn({0.3, 0.8, 0.3, 0.8});
  const char* const ensemble = R"({"variant": "paper", "window": 12, "significance": 1e-50})";
  EXPECT_THAT(rival_changes("clasp", x, ensemble), testing::Contains(is_about_row(300, 12)));
  EXPECT_THAT(rival_changes("clasp", x, R"({"variant": "paper", "window": 12,
                                            "significance": 1e-50, "estimators": 1})"),
              testing::IsEmpty());
}

TEST(Clasp, TakesAGivenNumberOfChanges) {
  const Matrix x = sines_in_turn({0.3, 0.8, 0.5});
  EXPECT_THAT(rival_changes("clasp", x),
              testing::ElementsAre(is_about_row(300, 15), is_about_row(600, 15)));
  for (const std::size_t count : {0, 1, 4})
    EXPECT_EQ(rival_changes("clasp", x, fmt::format(R"({{"n_changes": {}}})", count)).size(),
              count);
}

TEST(PermutationTest, OrdersAreUniform) {
  const PermutationTest test({});
  std::map<std::vector<std::uint32_t>, int> counts;
  for (std::size_t permutation = 0; permutation < 6000; ++permutation)
    ++counts[test.order(permutation, 7, 3)];
  EXPECT_EQ(counts.size(), 6U);
  for (const auto& [order, count] : counts) EXPECT_NEAR(count, 1000, 120);
}

TEST(PermutationTest, AcceptsUpToItsLevelAndStopsOnceThatIsPassed) {
  const PermutationTest test({});
  std::atomic<int> calls = 0;
  const auto one_to_199 = [&](std::size_t i) {
    ++calls;
    return static_cast<double>(i + 1);
  };
  // Nine of 199 reach the first, which makes p = 10 / 200. Ten reach the second.
  EXPECT_EQ(test.strength(191, one_to_199), 191.0 / 190);
  EXPECT_EQ(test.strength(190, one_to_199), std::nullopt);
  calls = 0;
  EXPECT_EQ(test.strength(1, one_to_199), std::nullopt);
  EXPECT_LT(calls, 10 + thread_count());
}

/// The paper's Q for the rows 0 ... split - 1 and split ... end - 1.
double energy_by_definition(const Matrix& x, double alpha, std::size_t split, std::size_t end) {
  const auto m = static_cast<double>(split);
  const auto n = static_cast<double>(end - split);
  double energy = 0;
  for (std::size_t b = 0; b < end; ++b) {
    for (std::size_t a = 0; a < b; ++a) {
      double squares = 0;
      for (std::size_t c = 0; c < x.columns; ++c)
        squares += std::pow(x.view()(a, c) - x.view()(b, c), 2);
      double weight = 2 / (m * n);
      if (b < split) weight = -2 / (m * (m - 1));
      if (a >= split) weight = -2 / (n * (n - 1));
      energy += weight * std::pow(squares, alpha / 2);
    }
  }
  return m * n / (m + n) * energy;
}

PROPERTY(EnergySplitter, EqualsExhaustiveSearchOfThePermutedRows) {
  const std::size_t least = any_between(2, 5);
  const std::size_t columns = any_between(1, 2);
  const Matrix x(any_noise(columns * any_between(2 * least, 20)), columns);
  const double alpha = *rc::gen::element(0.5, 1.0, 2.0);
  const std::vector<std::uint32_t> order =
      PermutationTest({}).order(any_between(0, 99), 0, x.rows());
  Matrix permuted({}, columns);
  for (const std::uint32_t row : order)
    std::ranges::copy(x.view().slice(row, 1).flat(), std::back_inserter(permuted.values));
  EnergySplit best;
  for (std::size_t end = 2 * least; end <= x.rows(); ++end) {
    for (std::size_t split = least; split + least <= end; ++split) {
      const double energy = energy_by_definition(permuted, alpha, split, end);
      if (energy > best.statistic) best = {split, energy};
    }
  }
  const Engine engine(host_backend());
  EnergySplitter splitter(engine, x.view(), alpha, least);
  if (any_between(0, 1) == 1) splitter.keep_distances();
  const EnergySplit found = splitter.best(order);
  RC_ASSERT(found.row == best.row);
  RC_ASSERT(scaled_error(found.statistic, best.statistic) < 1e-9);
}

TEST(SplitForest, DoesNotLetARowSeeItsOwnLabel) {
  const Matrix x(noise(800), 2);
  Engine engine(host_backend());
  const Values after = SplitForest(x.view(), {}, 0).probabilities(engine, 100);
  EXPECT_NEAR(std::accumulate(after.begin(), after.begin() + 100, 0.0) / 100, 0.75, 0.05);
  EXPECT_NEAR(std::accumulate(after.begin() + 100, after.end(), 0.0) / 300, 0.75, 0.05);
}

TEST(Changeforest, SeesAChangeOfCorrelationUnlessItsTreesAreStumps) {
  EXPECT_THAT(rival_changes("changeforest", flipped_correlation()),
              testing::ElementsAre(is_about_row(130, 4)));
  EXPECT_THAT(rival_changes("changeforest", flipped_correlation(), R"({"max_depth": 1})"),
              testing::IsEmpty());
}

TEST(RivalMethods, PermutationTestsKeepTheirLevelOnNoise) {
  const auto alarms = [](const std::string& method, std::string_view params) {
    int count = 0;
    for (unsigned seed = 0; seed < 100; ++seed)
      count += rival_changes(method, Matrix(noise(80, seed)), params).empty() ? 0 : 1;
    return count;
  };
  EXPECT_NEAR(alarms("e_divisive", R"({"significance": 0.2, "permutations": 19})"), 20, 12);
  // Its permutations fit no forest again, so the level holds only roughly.
  EXPECT_LE(alarms("changeforest", R"({"trees": 20})"), 12);
}

TEST(RivalMethods, IgnoreThreadsAndTheUnitOfFewValuedData) {
  Matrix x = flipped_correlation();
  for (double& value : x.values) value = std::round(2 * value);
  Matrix tenths = x;
  for (double& value : tenths.values) value = 7 + value / 10;
  const std::map<std::string, std::string> params = {
      {"clasp", R"({"distance": "euclidean", "window": 3, "n_changes": 3})"},
      {"changeforest", "{}"},
      {"e_divisive", "{}"}};
  for (const auto& [method, settings] : params) {
    const auto strengths = [&, &name = method, &given = settings](const Matrix& rows) {
      return field<Values>(rival_outputs(name, rows, given), "strengths");
    };
    const Values usual = strengths(x);
    EXPECT_FALSE(usual.empty()) << method;
    EXPECT_THAT(strengths(tenths), is_near(usual, 1e-9)) << method;
    limit_threads(1);
    EXPECT_EQ(strengths(x), usual) << method;
    limit_threads(0);
  }
}

TEST(RivalMethods, DemandMoreWithStrictness) {
  const Matrix x = flipped_correlation();
  for (const std::string method : {"changeforest", "e_divisive"}) {
    const double strength = field<Values>(rival_outputs(method, x), "strengths").at(0);
    const auto changes_at = [&](double strictness) {
      return rival_changes(method, x, fmt::format(R"({{"strictness": {}}})", strictness));
    };
    EXPECT_THAT(changes_at(0.99 * strength), testing::SizeIs(1)) << method;
    EXPECT_THAT(changes_at(1.01 * strength), testing::IsEmpty()) << method;
  }
}

TEST(RivalMethods, FindNothingWithinConstantSegments) {
  Values x(400, 0.1);
  for (const std::string method : {"clasp", "changeforest", "e_divisive"})
    EXPECT_THAT(rival_changes(method, Matrix(x)), testing::IsEmpty()) << method;
  std::fill(x.begin() + 170, x.end(), 0.3);
  for (const std::string method : {"changeforest", "e_divisive"})
    EXPECT_THAT(rival_changes(method, Matrix(x)), testing::ElementsAre(170)) << method;
}

TEST(RivalMethods, RefuseWhatTheyCannotDo) {
  const Matrix x(Values(200'001));
  EXPECT_REFUSED(rival_changes("clasp", x), "limited to 200000 rows");
  EXPECT_REFUSED(rival_changes("e_divisive", x), "limited to 100000 rows");
  EXPECT_REFUSED(rival_changes("changeforest", x, R"({"trees": 10000})"), "trees times rows");
  EXPECT_REFUSED(rival_changes("changeforest", Matrix(noise(50)), R"({"permutations": 48})"),
                 "needs at least 49 permutations");
}

TEST(RivalMethods, CanBeInterrupted) {
  const auto stop = [](std::string_view, double) { throw InputError("stopped"); };
  Engine engine(host_backend(), {.observer = stop});
  const Inputs inputs = {sines_in_turn({0.3, 0.8})};
  EXPECT_REFUSED(compute(engine, "changes_clasp", inputs, R"({"distance": "euclidean"})"),
                 "stopped");
  EXPECT_REFUSED(compute(engine, "changes_changeforest", inputs, "{}"), "stopped");
  EXPECT_REFUSED(compute(engine, "changes_e_divisive", inputs, "{}"), "stopped");
}

}  // namespace
}  // namespace shiftbench::test
