#include "shiftbench/analysis/ranking/standings.hpp"

#include <fmt/core.h>

#include "shiftbench/analysis/ranking/diagrams.hpp"
#include "shiftbench/core/layout.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

constexpr const char* kPooledTitle = "All sets together";
// More would help no reader. The CSV has the means of every case.
constexpr std::size_t kMostStandingRows = 300;
constexpr std::size_t kMostDrawnEntrants = 80;

struct ShownMetric {
  const char* key;
  const char* heading;
};

constexpr ShownMetric kShownMetrics[] = {{"covering", "covering"},
                                         {"f1", "F1"},
                                         {"precision", "precision"},
                                         {"recall", "recall"},
                                         {"relative_hausdorff", "Hausdorff/n"},
                                         {"rand_index", "Rand"}};

std::string heading_of(const std::string& metric) {
  return std::ranges::find(kShownMetrics, metric, &ShownMetric::key)->heading;
}

std::string titled(const Board& board, const std::string& title) {
  return board.setting.empty() ? title : title + ": " + board.setting;
}

/// The best mean covering first, and no more than a table shows.
std::vector<const Entrant*> leaders_of(const Board& board) {
  std::vector<std::pair<double, const Entrant*>> by_covering;
  for (const Entrant& entrant : board.entrants) {
    const double covering = entrant.mean("covering");
    by_covering.emplace_back(std::isnan(covering) ? -HUGE_VAL : covering, &entrant);
  }
  std::ranges::stable_sort(by_covering, std::greater(), &std::pair<double, const Entrant*>::first);
  std::vector<const Entrant*> leaders;
  for (const auto& [covering, entrant] : by_covering) leaders.push_back(entrant);
  leaders.resize(std::min(leaders.size(), kMostStandingRows));
  return leaders;
}

std::string entrant_note(const Entrant& entrant) {
  if (!entrant.is_peer()) {
    std::vector<std::string> notes = {entrant.record->reason};
    if (entrant.refusals > 0) notes.push_back(fmt::format("no answer on {}", entrant.refusals));
    if (entrant.record->timing && entrant.record->timing->shared_cores)
      notes.emplace_back("shared cores");
    std::erase(notes, "");
    return joined(notes, "; ");
  }
  const auto lacking = std::ranges::count_if(entrant.scores, &NamedScores::empty);
  return lacking > 0 ? fmt::format("no score on {}", lacking) : "";
}

/// Without `is_detailed` it has only the metrics that are ranked.
TextTable means_table(const std::string& title, const Board& board,
                      const std::vector<BoardRanking>& rankings, bool is_detailed) {
  const std::span<const ShownMetric> metrics =
      std::span(kShownMetrics).first(is_detailed ? std::size(kShownMetrics) : rankings.size());
  TextTable table = {titled(board, title), {"method"}};
  for (const ShownMetric& metric : metrics) table.columns.emplace_back(metric.heading);
  for (const BoardRanking& ranked : rankings)
    table.columns.push_back(heading_of(ranked.metric) + " rank");
  table.columns.insert(table.columns.end(), {"time", "note"});
  for (const Entrant* entrant : leaders_of(board)) {
    std::vector<std::string>& row = table.rows.emplace_back(1, entrant->name);
    for (const ShownMetric& metric : metrics) row.push_back(score_text(entrant->mean(metric.key)));
    for (const BoardRanking& ranked : rankings) {
      const double rank = ranked.mean_rank_of(*entrant);
      row.push_back(std::isnan(rank) ? "" : fmt::format("{:.1f}", rank));
    }
    row.push_back(is_detailed && entrant->seconds ? duration_text(*entrant->seconds) : "");
    row.push_back(is_detailed || entrant->is_peer() ? entrant_note(*entrant) : "");
  }
  return without_empty_columns(std::move(table));
}

/// Peers share the table of means only if they scored all of its series.
void add_means(Chapter& chapter, const Board& board, const std::vector<BoardRanking>& rankings) {
  const std::string title = fmt::format("Means on {} series", board.series.size());
  const Board ranked = board.ranked_part();
  if (ranked.series.size() == board.series.size()) {
    chapter.tables.push_back(means_table(title, board, rankings, true));
    return;
  }
  chapter.tables.push_back(means_table(title, board.without_peers(), {}, true));
  if (rankings.empty()) return;
  chapter.tables.push_back(means_table(
      fmt::format("Beside the peers, on the {} series that they scored", ranked.series.size()),
      ranked, rankings, false));
}

void add_development_split(Chapter& chapter, const Board& board) {
  const Board development = board.where(&BoardSeries::is_development, true);
  const Board unseen = board.where(&BoardSeries::is_development, false);
  if (development.series.empty()) return;
  if (unseen.series.empty()) {
    chapter.remarks.push_back(
        titled(board, "The default method, auto, was developed on all of these series") + ".");
    return;
  }
  TextTable table = {
      titled(board,
             fmt::format("The {} unseen series, and the {} that the default was developed on",
                         unseen.series.size(), development.series.size())),
      {"method", "unseen covering", "unseen F1", "development covering", "development F1", "note"}};
  for (const Entrant* entrant : leaders_of(unseen)) {
    const auto place = static_cast<std::size_t>(entrant - unseen.entrants.data());
    const Entrant& familiar = development.entrants[place];
    table.rows.push_back({entrant->name, score_text(entrant->mean("covering")),
                          score_text(entrant->mean("f1")), score_text(familiar.mean("covering")),
                          score_text(familiar.mean("f1")),
                          entrant->is_peer() ? entrant_note(board.entrants[place]) : ""});
  }
  chapter.tables.push_back(without_empty_columns(std::move(table)));
}

std::string outcome_text(const BoardRanking& ranked) {
  const Ranking& ranking = ranked.ranking;
  if (ranking.p_value >= kRankingLevel)
    return fmt::format("Friedman's test tells no methods apart (p = {:.2g}).", ranking.p_value);
  return fmt::format("Mean ranks differ if they are {:.1f} or more apart (Friedman's p = {:.2g}).",
                     ranking.critical_difference, ranking.p_value);
}

TextTable covering_by_series(const Board& board) {
  std::vector<const Entrant*> leaders = leaders_of(board);
  leaders.resize(std::min(leaders.size(), kMostDrawnEntrants));
  TextTable table = {titled(board, "Covering by series"), {"series", "rows", "set"}};
  for (const BoardSeries& series : board.series) {
    table.rows.push_back(
        {series.name, std::to_string(series.rows), series.is_development ? "development" : ""});
  }
  for (const Entrant* entrant : leaders) {
    table.columns.push_back(entrant->name);
    const std::vector<double> scores = entrant->scores_in("covering");
    for (std::size_t i = 0; i < scores.size(); ++i) table.rows[i].push_back(score_text(scores[i]));
  }
  return without_empty_columns(std::move(table));
}

void add_diagrams(Chapter& chapter, const Board& board, const std::vector<BoardRanking>& rankings) {
  if (board.entrants.size() > kMostDrawnEntrants) {
    chapter.remarks.push_back(
        fmt::format("Diagrams are drawn for up to {} methods.", kMostDrawnEntrants));
    return;
  }
  for (const BoardRanking& ranked : rankings) {
    const std::string title =
        fmt::format("Mean rank by {} on {} series", heading_of(ranked.metric), ranked.series);
    chapter.drawings.push_back(
        {titled(board, title), critical_difference_svg(ranked),
         outcome_text(ranked) + " A bar joins methods that are not told apart."});
  }
  for (const BoardRanking& ranked : rankings) {
    const std::string heading = heading_of(ranked.metric);
    std::string svg = quality_against_time_svg(ranked, "mean " + heading);
    if (svg.empty()) continue;
    std::string title = fmt::format("Mean {} on {} series, against time", heading, ranked.series);
    if (ranked.series != board.series.size())
      title += fmt::format(" on all {}", board.series.size());
    chapter.drawings.push_back({titled(board, title), std::move(svg),
                                "The line joins the methods that no faster one beats."});
  }
}

Json ranking_to_json(const std::string& sweep, const Board& board, const BoardRanking& ranked) {
  Json methods = Json::array();
  for (const std::size_t number : ranked.ranking.order) {
    const Entrant& entrant = ranked.entrants[number];
    methods.push_back({{"name", entrant.name},
                       {"id", entrant.is_peer() ? Json() : Json(entrant.record->id)},
                       {"mean", number_to_json(entrant.mean(ranked.metric))},
                       {"mean_rank", ranked.ranking.mean_ranks[number]}});
  }
  return {{"sweep", sweep},
          {"setting", board.setting},
          {"metric", ranked.metric},
          {"series", ranked.series},
          {"friedman_statistic", ranked.ranking.statistic},
          {"p_value", ranked.ranking.p_value},
          {"critical_difference", ranked.ranking.critical_difference},
          {"methods", std::move(methods)}};
}

}  // namespace

void add_standings(Chapter& chapter, const Board& board, Detail detail) {
  const std::vector<BoardRanking> rankings = rankings_of(board);
  add_means(chapter, board, rankings);
  add_development_split(chapter, board);
  if (board.entrants.size() > kMostStandingRows) {
    chapter.remarks.push_back(fmt::format("Only the best {} of {} methods are shown.",
                                          kMostStandingRows, board.entrants.size()));
  }
  if (detail == Detail::kPage) {
    add_diagrams(chapter, board, rankings);
    chapter.folded_tables.push_back(covering_by_series(board));
    return;
  }
  for (const BoardRanking& ranked : rankings) {
    chapter.remarks.push_back(fmt::format(
        "{}. {}", titled(board, "By " + heading_of(ranked.metric)), outcome_text(ranked)));
  }
}

std::optional<Chapter> pooled_chapter(const Summary& summary, Detail detail) {
  const std::optional<Board> pool = pooled_board(summary);
  if (!pool) return std::nullopt;
  Chapter chapter = {kPooledTitle,
                     {"The methods that ran on every set, without generated series. Each series "
                      "counts once, so a large set weighs more."}};
  add_standings(chapter, *pool, detail);
  return chapter;
}

Json rankings_to_json(const Summary& summary) {
  Json all = Json::array();
  const auto add = [&](const std::string& sweep, const Board& board) {
    for (const BoardRanking& ranked : rankings_of(board))
      all.push_back(ranking_to_json(sweep, board, ranked));
  };
  for (const Section& section : summary.sections) {
    for (const Board& board : boards_of(section)) add(section.name, board);
  }
  if (const std::optional<Board> pool = pooled_board(summary)) add(kPooledTitle, *pool);
  return all;
}

}  // namespace shiftbench
