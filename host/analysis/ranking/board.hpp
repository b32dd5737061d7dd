// A Board is what the cases of a leaderboard, and their peers, scored on the same series. It is
// made of stored records alone.
#pragma once

#include "shiftbench/analysis/ranking/friedman.hpp"
#include "shiftbench/analysis/report/summary.hpp"

namespace shiftbench {

struct Entrant {
  std::string name;
  /// Null for a peer, whose scores came with the data.
  const Record* record = nullptr;
  /// For all series of its case.
  std::optional<double> seconds;
  /// For each series of the board: its scores by metric. A peer may lack some.
  std::vector<NamedScores> scores;
  std::size_t refusals = 0;

  bool is_peer() const { return record == nullptr; }
  /// For each series; NaN where it has none.
  std::vector<double> scores_in(const std::string& metric) const;
  /// Over the series that have a score; NaN if none has.
  double mean(const std::string& metric) const;
};

struct BoardSeries {
  std::string name;
  std::size_t rows = 0;
  bool is_development = false;
  bool is_compared = false;
};

struct Board {
  /// What tells it from the other boards of its sweep; empty if there is no other.
  std::string setting;
  std::vector<BoardSeries> series;
  std::vector<Entrant> entrants;

  /// With only the series whose `flag` has this value.
  Board where(bool BoardSeries::* flag, bool value) const;
  Board without_peers() const;
  /// The part that is ranked: if there are peers, the series that most of them scored.
  Board ranked_part() const;
  bool has_peers() const;
};

/// Whether a record has the scores that a board needs. Those of earlier releases have not.
bool is_on_a_board(const Record& record);

/// One for each set of series and way of scoring that the sweep has.
std::vector<Board> boards_of(const Section& section);

/// The series of all folders, with the entrants that ran on each with the same settings and no
/// grid. There is none unless at least two folders share at least two entrants.
std::optional<Board> pooled_board(const Summary& summary);

struct BoardRanking {
  std::string metric;
  std::size_t series = 0;
  /// The entrants that have this metric, in the order in which `ranking` numbers them.
  std::vector<Entrant> entrants;
  Ranking ranking;

  /// NaN for an entrant that is not ranked.
  double mean_rank_of(const Entrant& entrant) const;
};

/// By covering and by F1, unless there are fewer than two series or entrants.
std::vector<BoardRanking> rankings_of(const Board& board);

}  // namespace shiftbench
