// An entry of a leaderboard: one of our methods or a user's detector, with its settings.
#pragma once

#include "shiftbench/detect/method.hpp"
#include "shiftbench/experiments/leaderboard/labelled_series.hpp"
#include "shiftbench/experiments/leaderboard/options.hpp"

namespace shiftbench {

/// What an entry says about one series.
struct SeriesAnswers {
  /// One for each setting of the grid. A setting that gave no answer found no change.
  std::vector<ChangePoints> found;
  /// Why a setting gave no answer; empty if all gave one.
  std::string refusal;
  bool was_too_slow = false;
};

class LeaderboardEntry {
 public:
  /// The workspace must outlive it.
  LeaderboardEntry(const Params& params, const Workspace& workspace);

  /// Refuses a `per_window` that does not suit the method or the series.
  void check(const LabelledSet& set) const;
  SeriesAnswers answer(Engine& engine, const LabelledSeries& series) const;

 private:
  Params scaled_by_window(Params setting, const LabelledSeries& series) const;
  ChangePoints find_in_time(Engine& engine, const LabelledSeries& series,
                            const Params& setting) const;

  LeaderboardOptions options_;
  Method method_;
  std::vector<Params> settings_;
};

}  // namespace shiftbench
