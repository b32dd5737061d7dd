// A batch must give what its series give one at a time.
#include "shiftbench/operators/each.hpp"

#include "shiftbench/catalogue/compute_each.hpp"
#include "support/batches.hpp"

namespace shiftbench::test {
namespace {

TEST(Each, GivesWhatSingleCallsGiveInOneJob) {
  for (const auto& [name, params] : kOneJobCases) {
    SCOPED_TRACE(std::string(name) + " " + std::string(params));
    expect_each_as_alone(find_backend("cpu"), name, params);
    // Only the reference reports each job once at its end, and nothing else.
    std::size_t jobs = 0;
    const auto count = [&](std::string_view, double share) { jobs += share == 1 ? 1 : 0; };
    Engine engine(find_backend("reference"), {.observer = count});
    each_of_unlike_series(engine, name, params);
    EXPECT_EQ(jobs, 1U);
  }
}

TEST(Each, FitsAllTailsAsSingleCallsDo) {
  Matrix tails(noise(200), 40);
  for (double& excess : tails.values) excess = std::abs(excess);
  const Batch x = Batch::of_rows(tails);
  const std::vector<Outputs> fits = compute_each("gpd_fit", x);
  ASSERT_EQ(fits.size(), 5U);
  for (std::size_t i = 0; i < fits.size(); ++i)
    expect_same_outputs(fits[i], computed("gpd_fit", series({x[i].begin(), x[i].end()})), 0);
}

TEST(Each, RunsOtherOperatorsSeriesBySeries) {
  expect_each_as_alone(find_backend("cpu"), "multiscale_entropy", "{}");
  expect_each_as_alone(find_backend("cpu"), "changes_pelt", "{}");
}

TEST(Each, TakesColumnsOrRowsAndPairsThemWithY) {
  const Matrix scores({1, 4, 2, 3, 3, 2, 4, 1}, 2);
  const Matrix labels({0, 0, 1, 1, 1, 0, 1, 0}, 4);
  const auto areas = [&](const Batch& y) {
    Values all;
    for (const Outputs& curve : compute_each("roc", Batch::of_columns(scores), {.y = y}))
      all.push_back(curve.get<double>("auc"));
    return all;
  };
  EXPECT_EQ(areas(Batch::of_rows(labels)), (Values{1, 0.75}));
  EXPECT_EQ(areas(Batch::of_rows(labels.view().slice(0, 1))), (Values{1, 0}));
  EXPECT_REFUSED(areas(Batch::of_columns(labels)), "as many as the 2 of x, not 4");
  EXPECT_REFUSED(areas({}), "roc needs y");
}

TEST(Each, NamesTheFirstBadSeries) {
  Matrix rows(noise(400), 20);
  const Batch x = Batch::of_rows(rows);
  EXPECT_REFUSED(compute_each("sample_entropy", x, {.params = {{"window", 21}}}),
                 "series 0: the series has 20 samples, fewer than the window of 21");
  for (std::size_t i = 7 * 20; i < rows.values.size(); ++i) rows.values[i] *= 1e-160;
  EXPECT_REFUSED(compute_each("sample_entropy", x), "series 7: all samples are smaller");
  EXPECT_EQ(compute_each("sample_entropy", x, {.params = {{"r", 1}}}).size(), 20U);
  rows.values[9 * 20 + 3] = std::nan("");
  EXPECT_REFUSED(compute_each("sample_entropy", x), "series 9: x[3]");
  EXPECT_REFUSED(compute_each("sample_entropy", {}), "x has no series");
  EXPECT_REFUSED(compute_each("sample_entropy", x, {.y = x}), "takes no y");
}

TEST(Each, CutsABatchIntoPartsThatFitAJob) {
  const Matrix rows(noise(10), 2);
  const std::vector<Batch> parts = Batch::of_rows(rows).parts(std::size_t{1} << 23);
  ASSERT_EQ(parts.size(), 3U);
  EXPECT_EQ(parts[1][1].data(), &rows.values[6]);
  EXPECT_EQ(parts[2].size(), 1U);
  EXPECT_EQ(Batch::of_rows(rows).parts(std::size_t{1} << 40).size(), 5U);
}

}  // namespace
}  // namespace shiftbench::test
