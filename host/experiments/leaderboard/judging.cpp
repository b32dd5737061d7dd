// Every labelled series counts in the means. Means over a part of the series have a prefix:
// "compared" for those that the peers scored, and "development" and "unseen" where a set has both.
#include "shiftbench/experiments/leaderboard/judging.hpp"

#include <fmt/core.h>

#include "shiftbench/core/layout.hpp"
#include "shiftbench/experiments/trials.hpp"

namespace shiftbench {
namespace {

using ScoredSeries = std::vector<SeriesScores>;

/// Of several answers, F1 and its two parts come from the one with the best F1, and the other
/// scores from the one with the best covering.
NamedScores best_scores(const LabelledSeries& series, const std::vector<ChangePoints>& answers,
                        std::uint64_t margin) {
  const std::vector<ChangePoints>& truth = series.annotators;
  const std::size_t rows = series.recording.length;
  NamedScores best;
  for (const ChangePoints& found : answers) {
    const PrecisionRecall matched = precision_recall(found, truth, margin);
    if (matched.f1() > best["f1"]) {
      best["f1"] = matched.f1();
      best["precision"] = matched.precision;
      best["recall"] = matched.recall;
    }
    const double covered = covering(found, truth, rows);
    if (covered > best["covering"]) {
      best["covering"] = covered;
      best["hausdorff"] = hausdorff_distance(found, truth, rows);
      best["relative_hausdorff"] = best["hausdorff"] / static_cast<double>(rows);
      best["rand_index"] = rand_index(found, truth, rows);
      best["changes"] = static_cast<double>(found.size());
    }
  }
  return best;
}

std::size_t peer_count(const LabelledSeries& series) {
  return std::max(series.peer_f1.size(), series.peer_covering.size());
}

ScoredSeries scores_by_series(const LabelledSet& set, const std::vector<SeriesAnswers>& answers,
                              std::uint64_t margin) {
  std::size_t most_peers = 0;
  for (const LabelledSeries& series : set.series)
    most_peers = std::max(most_peers, peer_count(series));
  ScoredSeries all;
  for (std::size_t i = 0; i < answers.size(); ++i) {
    const LabelledSeries& series = set.series[i];
    SeriesScores scored = {.name = series.name,
                           .rows = series.recording.length,
                           .is_development = is_development_series(series.name),
                           .is_compared = 2 * peer_count(series) > most_peers,
                           .scores = best_scores(series, answers[i].found, margin),
                           .refusal = answers[i].refusal};
    if (!series.peer_covering.empty()) scored.peers["covering"] = series.peer_covering;
    // The peers' F1 holds for the default margin only.
    if (!series.peer_f1.empty() && margin == kDefaultF1Margin) scored.peers["f1"] = series.peer_f1;
    all.push_back(std::move(scored));
  }
  return all;
}

ScoredSeries series_where(ScoredSeries all, bool SeriesScores::* flag, bool wanted) {
  std::erase_if(all, [&](const SeriesScores& series) { return series.*flag != wanted; });
  return all;
}

double mean_score(const std::vector<double>& scores) { return mean_metric("", scores).value; }

double mean_over_series(const ScoredSeries& all, const std::string& metric) {
  std::vector<double> scores;
  for (const SeriesScores& series : all) scores.push_back(series.scores.at(metric));
  return mean_score(scores);
}

/// Our place among the peers, with ties shared; NaN if there are none.
double rank_among_peers(const SeriesScores& series, const std::string& metric) {
  /// A published score this near to ours differs only by its rounding.
  constexpr double kTie = 1e-6;
  if (!series.peers.contains(metric)) return NAN;
  const double ours = series.scores.at(metric);
  double rank = 1;
  for (const auto& [method, score] : series.peers.at(metric)) {
    if (std::abs(score - ours) < kTie) {
      rank += 0.5;
    } else if (score > ours) {
      rank += 1;
    }
  }
  return rank;
}

double mean_rank_among_peers(const ScoredSeries& compared, const std::string& metric) {
  std::vector<double> ranks;
  for (const SeriesScores& series : compared) ranks.push_back(rank_among_peers(series, metric));
  return mean_score(ranks);
}

void add_main_means(std::vector<Metric>& metrics, const std::string& prefix,
                    const ScoredSeries& part) {
  metrics.push_back({prefix + "series", static_cast<double>(part.size())});
  for (const char* metric : {"f1", "covering"})
    metrics.push_back({prefix + metric, mean_over_series(part, metric)});
}

std::vector<Metric> leaderboard_metrics(const ScoredSeries& all, const ScoredSeries& compared) {
  std::vector<Metric> metrics;
  add_main_means(metrics, "", all);
  for (const char* metric :
       {"precision", "recall", "hausdorff", "relative_hausdorff", "rand_index"})
    metrics.push_back({metric, mean_over_series(all, metric)});
  metrics.push_back({"f1_rank", mean_rank_among_peers(compared, "f1")});
  metrics.push_back({"covering_rank", mean_rank_among_peers(compared, "covering")});
  std::vector<double> refusals;
  for (const SeriesScores& series : all) refusals.push_back(series.refusal.empty() ? 0 : 1);
  metrics.push_back({"refused_share", mean_score(refusals)});

  if (!compared.empty()) add_main_means(metrics, "compared_", compared);
  const ScoredSeries development = series_where(all, &SeriesScores::is_development, true);
  const ScoredSeries unseen = series_where(all, &SeriesScores::is_development, false);
  if (!development.empty() && !unseen.empty()) {
    add_main_means(metrics, "development_", development);
    add_main_means(metrics, "unseen_", unseen);
  }
  return metrics;
}

TextTable table_beside_peers(const ScoredSeries& compared) {
  // By method, and then by metric.
  std::map<std::string, std::map<std::string, std::vector<double>>> peers;
  for (const SeriesScores& series : compared) {
    for (const auto& [metric, by_method] : series.peers) {
      for (const auto& [method, score] : by_method) peers[method][metric].push_back(score);
    }
  }
  TextTable table = {"Beside the published defaults", {"method", "F1", "covering"}};
  table.rows.push_back({"this case", score_text(mean_over_series(compared, "f1")),
                        score_text(mean_over_series(compared, "covering"))});
  for (auto& [method, scores] : peers) {
    table.rows.push_back(
        {method, score_text(mean_score(scores["f1"])), score_text(mean_score(scores["covering"]))});
  }
  return table;
}

TextTable table_by_series(const ScoredSeries& all) {
  TextTable table = {"By series",
                     {"series", "rows", "changes", "F1", "covering", "precision", "recall",
                      "Hausdorff", "Rand", "note"}};
  for (const SeriesScores& series : all) {
    const NamedScores& scores = series.scores;
    table.rows.push_back({series.name, std::to_string(series.rows),
                          fmt::format("{}", scores.at("changes")), score_text(scores.at("f1")),
                          score_text(scores.at("covering")), score_text(scores.at("precision")),
                          score_text(scores.at("recall")),
                          fmt::format("{:.0f}", scores.at("hausdorff")),
                          score_text(scores.at("rand_index")), series.refusal});
  }
  return without_empty_columns(table);
}

}  // namespace

Findings judge_leaderboard(const LabelledSet& set, const std::vector<SeriesAnswers>& answers,
                           const LeaderboardOptions& options) {
  const ScoredSeries all = scores_by_series(set, answers, options.f1_margin);
  const ScoredSeries compared = series_where(all, &SeriesScores::is_compared, true);
  return {.metrics = leaderboard_metrics(all, compared),
          .tables = {table_beside_peers(compared.empty() ? all : compared), table_by_series(all)},
          .by_series = all,
          .notes = set.notes};
}

}  // namespace shiftbench
