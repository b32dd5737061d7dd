#include "shiftbench/analysis/ranking/board.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

/// Some peers' scores are published to three decimals, so their rounding must not decide a rank.
constexpr double kTiedScores = 0.000501;

/// Cases are ranked together only if they agree in these parameters.
const std::vector<std::string>& board_params() {
  static const std::vector<std::string> names = {"file",   "dataset",   "generated",
                                                 "subset", "f1_margin", "grid"};
  return names;
}

bool is_board_param(const std::string& name) {
  return std::ranges::count(board_params(), name) > 0;
}

/// A method's name, or a program's words, and then its place on the sweep's other axes.
std::string entrant_name(const Section& section, const Row& row, bool names_backend) {
  const Json& params = row.record->params;
  std::vector<std::string> axes = section.axes;
  std::erase_if(axes, is_board_param);
  std::vector<std::string> words;
  for (const char* key : {"operator", "detector", "command"}) {
    std::erase(axes, key);
    // Iterating over a string visits the string itself, and over null nothing.
    for (const Json& word : params.value(key, Json())) words.push_back(plain_text(word));
  }
  if (params.contains("operator")) words = {replaced(joined(words, " "), "changes_", "")};
  words.push_back(setting_text(params, axes));
  if (names_backend) words.push_back("on " + row.series);
  std::erase(words, "");
  return joined(words, " ");
}

Entrant entrant_of(std::string name, const Row& row) {
  Entrant entrant = {std::move(name), row.record, row.seconds};
  for (const SeriesScores& series : row.record->findings.by_series) {
    entrant.scores.push_back(series.scores);
    if (!series.refusal.empty()) ++entrant.refusals;
  }
  return entrant;
}

void add_peers(Board& board, const Record& record) {
  // Peers ran with their default settings, so the best of a grid must not stand beside them.
  if (record.params.contains("grid")) return;
  const std::vector<SeriesScores>& all = record.findings.by_series;
  std::map<std::string, std::vector<NamedScores>> peers;
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (const auto& [metric, by_method] : all[i].peers) {
      for (const auto& [method, score] : by_method) {
        peers[method].resize(all.size());
        peers[method][i][metric] = score;
      }
    }
  }
  for (const auto& [method, scores] : peers)
    board.entrants.push_back({.name = method + " (peer)", .scores = scores});
}

/// Equal for the records of one board. It has the series too, since users may edit records.
std::string board_identity(const Record& record) {
  std::string identity = setting_text(record.params, board_params());
  for (const SeriesScores& series : record.findings.by_series) identity += "\n" + series.name;
  return identity;
}

Board board_without_entrants(const Section& section, const Record& record) {
  std::vector<std::string> axes = section.axes;
  std::erase_if(axes, std::not_fn(is_board_param));
  Board board = {setting_text(record.params, axes)};
  for (const SeriesScores& series : record.findings.by_series)
    board.series.push_back({series.name, series.rows, series.is_development, series.is_compared});
  return board;
}

/// Equal for the cases that run one method in one way, on whichever set.
std::string entrant_identity(const Entrant& entrant) {
  Json params = entrant.record->params;
  for (const char* key : {"file", "dataset", "generated", "subset", "time_limit", "may_refuse_all"})
    params.erase(key);
  return entrant.record->backend + dump_json(params);
}

/// Adds the series that `pool` lacks, and drops its entrants that `board` lacks.
void join_pool(Board& pool, const Board& board) {
  std::set<std::pair<std::string, std::size_t>> known;
  for (const BoardSeries& series : pool.series) known.emplace(series.name, series.rows);
  std::vector<std::size_t> new_series;
  for (std::size_t i = 0; i < board.series.size(); ++i) {
    if (known.contains({board.series[i].name, board.series[i].rows})) continue;
    new_series.push_back(i);
    pool.series.push_back(board.series[i]);
  }
  if (new_series.empty()) return;

  std::map<std::string, const Entrant*> by_identity;
  for (const Entrant& entrant : board.entrants) by_identity[entrant_identity(entrant)] = &entrant;
  std::erase_if(pool.entrants, [&](const Entrant& entrant) {
    return !by_identity.contains(entrant_identity(entrant));
  });
  for (Entrant& entrant : pool.entrants) {
    const Entrant& same = *by_identity.at(entrant_identity(entrant));
    for (const std::size_t i : new_series) {
      entrant.scores.push_back(same.scores[i]);
      if (!same.record->findings.by_series[i].refusal.empty()) ++entrant.refusals;
    }
    const double seconds = entrant.seconds.value_or(NAN) + same.seconds.value_or(NAN);
    entrant.seconds = std::isnan(seconds) ? std::nullopt : std::optional(seconds);
  }
}

}  // namespace

std::vector<double> Entrant::scores_in(const std::string& metric) const {
  std::vector<double> values;
  for (const NamedScores& series : scores)
    values.push_back(series.contains(metric) ? series.at(metric) : NAN);
  return values;
}

double Entrant::mean(const std::string& metric) const {
  double sum = 0;
  double count = 0;
  for (const double score : scores_in(metric)) {
    if (std::isnan(score)) continue;
    sum += score;
    ++count;
  }
  return count > 0 ? sum / count : NAN;
}

Board Board::where(bool BoardSeries::* flag, bool value) const {
  Board part = {setting, {}, entrants};
  for (Entrant& entrant : part.entrants) entrant.scores.clear();
  for (std::size_t i = 0; i < series.size(); ++i) {
    if (series[i].*flag != value) continue;
    part.series.push_back(series[i]);
    for (std::size_t e = 0; e < entrants.size(); ++e)
      part.entrants[e].scores.push_back(entrants[e].scores[i]);
  }
  return part;
}

Board Board::without_peers() const {
  Board ours = *this;
  std::erase_if(ours.entrants, std::mem_fn(&Entrant::is_peer));
  return ours;
}

Board Board::ranked_part() const {
  return has_peers() ? where(&BoardSeries::is_compared, true) : *this;
}

bool Board::has_peers() const { return std::ranges::any_of(entrants, &Entrant::is_peer); }

bool is_on_a_board(const Record& record) {
  return record.status == Status::kOk && !record.findings.by_series.empty();
}

std::vector<Board> boards_of(const Section& section) {
  std::vector<const Row*> rows;
  std::set<std::string> backends;
  for (const Row& row : section.rows) {
    if (!is_on_a_board(*row.record)) continue;
    rows.push_back(&row);
    backends.insert(row.series);
  }
  std::vector<Board> boards;
  std::map<std::string, std::size_t> place_of;
  for (const Row* row : rows) {
    const auto [known, is_new] = place_of.emplace(board_identity(*row->record), boards.size());
    if (is_new) boards.push_back(board_without_entrants(section, *row->record));
    std::string name = entrant_name(section, *row, backends.size() > 1);
    boards[known->second].entrants.push_back(entrant_of(std::move(name), *row));
  }
  for (Board& board : boards) add_peers(board, *board.entrants.front().record);
  return boards;
}

std::optional<Board> pooled_board(const Summary& summary) {
  std::vector<Board> boards;
  for (const Section& section : summary.sections) {
    for (const Board& board : boards_of(section)) {
      Board ours = board.without_peers();
      const Json& params = ours.entrants.front().record->params;
      const bool is_left_out = params.contains("grid") || params.contains("generated");
      if (ours.entrants.size() > 1 && !is_left_out) boards.push_back(std::move(ours));
    }
  }
  if (boards.empty()) return std::nullopt;
  Board pool = boards.front();
  pool.setting.clear();
  for (const Board& board : boards) join_pool(pool, board);
  if (pool.series.size() == boards.front().series.size() || pool.entrants.size() < 2)
    return std::nullopt;
  return pool;
}

double BoardRanking::mean_rank_of(const Entrant& entrant) const {
  // A user's detector may have the name of one of our methods.
  const auto same = std::ranges::find_if(entrants, [&](const Entrant& other) {
    return other.record == entrant.record && other.name == entrant.name;
  });
  return same == entrants.end() ? NAN : ranking.mean_ranks[same - entrants.begin()];
}

std::vector<BoardRanking> rankings_of(const Board& board) {
  const Board part = board.ranked_part();
  std::vector<BoardRanking> rankings;
  for (const char* metric : {"covering", "f1"}) {
    BoardRanking ranked = {metric, part.series.size()};
    std::vector<std::vector<double>> scores;
    for (const Entrant& entrant : part.entrants) {
      if (std::isnan(entrant.mean(metric))) continue;
      ranked.entrants.push_back(entrant);
      scores.push_back(entrant.scores_in(metric));
    }
    if (scores.size() < 2 || part.series.size() < 2) continue;
    ranked.ranking = rank_methods(scores, kTiedScores);
    rankings.push_back(std::move(ranked));
  }
  return rankings;
}

}  // namespace shiftbench
