// The method bocpd, after Adams and MacKay (2007), "Bayesian Online Changepoint Detection". It
// keeps a weight for each run length, which is the number of rows since the last change. Each row
// multiplies that weight by its predictive density, and a new run starts with a constant hazard.
// Their recursion sums over the earlier run lengths. We take the maximum instead, as Viterbi's
// algorithm does, so that it ends in the likeliest segmentation, and keep only the 100 likeliest
// runs.
#include "shiftbench/detect/method.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/detect/streams/run_length.hpp"

namespace shiftbench {
namespace {

struct BocpdOptions : MethodOptions {
  double run_length = 100;

  void declare(OptionFields& fields) {
    fields.add("run_length", run_length, {3, 1e15}, "the expected rows of a segment");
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

Changes bocpd_changes(Engine& /*engine*/, const Matrix& series, const BocpdOptions& options) {
  constexpr std::size_t kMostRuns = 100;
  const Matrix rows = standardised(series);
  if (rows.empty()) return {};
  const double change_log_odds = -options.strictness * std::log(options.run_length - 1);
  const NormalGammaPrior prior;
  std::vector<RunAge> ages;
  std::vector<RunHypothesis> runs;
  std::vector<Change> last_change(rows.rows() + 1);
  double best_log_weight = 0;
  for (std::size_t t = 0; t < rows.rows(); ++t) {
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

}  // namespace

Method bocpd_method() {
  return method_from_search("bocpd", "changes of mean and variance by Bayesian run lengths",
                            bocpd_changes);
}

}  // namespace shiftbench
