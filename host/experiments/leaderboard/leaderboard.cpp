// One method, or a user's detector, on every series of a labelled set. The report ranks the cases
// of a sweep against each other.
#include "shiftbench/core/error.hpp"
#include "shiftbench/experiments/experiment.hpp"
#include "shiftbench/experiments/leaderboard/judging.hpp"
#include "shiftbench/experiments/leaderboard/series_folder.hpp"
#include "shiftbench/experiments/own_detector.hpp"

namespace shiftbench {
namespace {

void keep_subset(LabelledSet& set, SeriesSubset subset) {
  if (subset == SeriesSubset::kAll) return;
  const bool wants_development = subset == SeriesSubset::kDevelopment;
  std::erase_if(set.series, [&](const LabelledSeries& series) {
    return is_development_series(series.name) != wants_development;
  });
  if (set.series.empty()) {
    throw DataUnavailable(
        fmt::format("the default method was developed on {} of these series, so 'subset' has none",
                    wants_development ? "none" : "all"));
  }
}

LabelledSet labelled_set_of(const LeaderboardOptions& options, Workspace& workspace) {
  const bool has_folder = !options.source.file.empty() || !options.source.dataset.empty();
  if (has_folder == options.generated.has_value())
    refuse("set 'file' or 'dataset', or else 'generated'");
  LabelledSet set = options.generated ? generated_set(*options.generated)
                                      : SeriesFolder(options.source, workspace).read();
  keep_subset(set, options.subset);
  return set;
}

/// That is mostly a mistake in the settings, which a score would hide.
void refuse_if_all_refused(const std::vector<SeriesAnswers>& answers) {
  const auto is_refusal = [](const SeriesAnswers& answer) {
    return !answer.refusal.empty() && !answer.was_too_slow;
  };
  if (std::ranges::all_of(answers, is_refusal))
    refuse("the method refused every series: {}", answers.front().refusal);
}

Workload prepare_leaderboard(const Params& params, Workspace& workspace) {
  const auto options = options_from<LeaderboardOptions>(params);
  const LeaderboardEntry entry(params, workspace);
  const auto set = std::make_shared<const LabelledSet>(labelled_set_of(options, workspace));
  entry.check(*set);
  const auto run = [set, entry, options](Engine& engine) -> Conclusion {
    std::vector<SeriesAnswers> answers;
    for (const LabelledSeries& series : set->series)
      answers.push_back(entry.answer(engine, series));
    if (!options.may_refuse_all) refuse_if_all_refused(answers);
    return [=] { return judge_leaderboard(*set, answers, options); };
  };
  return {run, set->series.size(), "series"};
}

void check_leaderboard(const Params& params, Workspace& workspace) {
  prepare_leaderboard(params, workspace);
}

}  // namespace

Experiment catalogue::leaderboard() {
  return {.name = "leaderboard",
          .summary = "a method, or your own detector, on a folder of labelled series",
          .metrics =
              "series; their mean f1, covering, precision, recall, hausdorff, relative_hausdorff "
              "and rand_index; f1_rank and covering_rank among the peers; refused_share; series, "
              "f1 and covering also with the prefixes compared_, development_ and unseen_",
          .params = specs_of<LeaderboardOptions>() + own_detector_params(),
          .prepare = prepare_leaderboard,
          .check_files = check_leaderboard,
          .takes_operator = true};
}

}  // namespace shiftbench
