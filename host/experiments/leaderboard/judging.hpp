#pragma once

#include "shiftbench/experiments/leaderboard/entry.hpp"

namespace shiftbench {

/// An entry's scores on each series, and their means. `answers` has one for each series.
Findings judge_leaderboard(const LabelledSet& set, const std::vector<SeriesAnswers>& answers,
                           const LeaderboardOptions& options);

}  // namespace shiftbench
