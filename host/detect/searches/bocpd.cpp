// The method bocpd, after Adams and MacKay (2007), "Bayesian Online Changepoint Detection". It
// keeps a weight for each run length, which is the number of rows since the last change. Each row
// multiplies that weight by its predictive density, and a new run starts with a constant hazard.
// Their recursion sums over the earlier run lengths. We take the maximum instead, as Viterbi's
// algorithm does, so that it ends in the likeliest segmentation, and keep only the 100 likeliest
// runs.
//
// With `least_drop` we follow Ermshaus's benchmark scripts instead. They sum over all run lengths,
// and report each row at which the likeliest run length falls by so much.
#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/method.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/detect/streams/run_length.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

struct BocpdOptions : MethodOptions {
  double run_length = 100;
  Scaling scale = Scaling::kStandard;
  std::optional<std::uint64_t> least_drop;

  void declare(OptionFields& fields) {
    fields.add("run_length", run_length, {3, 1e15}, "the expected rows of a segment");
    declare_scaling(fields, scale, "scaling of each column; the prior expects a variance of 1");
    fields.add("least_drop", least_drop, {1, kMaxRows},
               "report the rows at which the likeliest run length falls by so much");
  }
};

/// `last_change[n]` starts the last segment of the best segmentation of the first n rows.
Changes traced_back(const std::vector<Change>& last_change) {
  Changes changes;
  for (Change change = last_change.back(); change.index > 0; change = last_change[change.index])
    changes.push_back(change);
  std::ranges::reverse(changes);
  return changes;
}

Changes likeliest_segmentation(const Engine& engine, const Matrix& rows, double change_log_odds) {
  constexpr std::size_t kMostRuns = 100;
  constexpr std::size_t kRowsBetweenChecks = 64;
  const NormalGammaPrior prior;
  std::vector<RunAge> ages;
  std::vector<RunHypothesis> runs;
  std::vector<Change> last_change(rows.rows() + 1);
  double best_log_weight = 0;
  for (std::size_t t = 0; t < rows.rows(); ++t) {
    if (t % kRowsBetweenChecks == 0) engine.check_in("searching");
    ages.emplace_back(prior, t);
    if (runs.size() == kMostRuns)
      runs.erase(std::ranges::min_element(runs, {}, &RunHypothesis::log_weight));
    runs.emplace_back(t, best_log_weight + change_log_odds, prior, rows.columns);
    for (RunHypothesis& run : runs)
      run.observe(rows.view().slice(t, 1).flat(), ages[t - run.start]);
    const auto likeliest = std::ranges::max_element(runs, {}, &RunHypothesis::log_weight);
    best_log_weight = likeliest->log_weight;
    // The oldest run that is left stands for there having been no change.
    const double lead = best_log_weight - runs.front().log_weight;
    last_change[t + 1] = {.index = likeliest->start, .strength = 1 - lead / change_log_odds};
  }
  return traced_back(last_change);
}

Changes run_length_drops(const Engine& engine, const Matrix& rows, double change_log_odds,
                         std::size_t least_drop) {
  constexpr std::size_t kMostRows = 100'000;
  if (rows.rows() > kMostRows)
    refuse("least_drop keeps every run length, and is limited to {} rows", kMostRows);
  const NormalGammaPrior prior;
  std::vector<RunAge> ages;
  std::vector<RunHypothesis> runs;
  Changes changes;
  double total_log_weight = 0;
  std::size_t earlier_start = 0;
  for (std::size_t t = 0; t < rows.rows(); ++t) {
    engine.check_in("searching");
    ages.emplace_back(prior, t);
    runs.emplace_back(t, total_log_weight + change_log_odds, prior, rows.columns);
    for (RunHypothesis& run : runs)
      run.observe(rows.view().slice(t, 1).flat(), ages[t - run.start]);
    const auto likeliest = std::ranges::max_element(runs, {}, &RunHypothesis::log_weight);
    double total = 0;
    for (const RunHypothesis& run : runs) total += std::exp(run.log_weight - likeliest->log_weight);
    total_log_weight = likeliest->log_weight + std::log(total);

    // A run that goes on grows by one row.
    const double drop =
        static_cast<double>(likeliest->start) - static_cast<double>(earlier_start + 1);
    const double strength = drop / static_cast<double>(least_drop);
    if (strength >= 1) changes.push_back({t, strength});
    earlier_start = likeliest->start;
  }
  return changes;
}

Changes bocpd_changes(Engine& engine, const Matrix& series, const BocpdOptions& options) {
  const Matrix rows = options.scale == Scaling::kStandard ? standardised(series)
                                                          : scaled(series.view(), options.scale);
  if (rows.empty()) return {};
  const double change_log_odds = -options.strictness * std::log(options.run_length - 1);
  if (options.least_drop)
    return run_length_drops(engine, rows, change_log_odds, *options.least_drop);
  return likeliest_segmentation(engine, rows, change_log_odds);
}

}  // namespace

Method bocpd_method() {
  return method_from_search("bocpd", "changes of mean and variance by Bayesian run lengths",
                            bocpd_changes);
}

}  // namespace shiftbench
