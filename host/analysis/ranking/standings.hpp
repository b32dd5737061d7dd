// A board for people, and for programs.
#pragma once

#include "shiftbench/analysis/ranking/board.hpp"
#include "shiftbench/analysis/report/chapters.hpp"

namespace shiftbench {

/// Adds its tables and the outcome of its tests, and for the page its diagrams.
void add_standings(Chapter& chapter, const Board& board, Detail detail);

/// The chapter on all sets together, if there are several.
std::optional<Chapter> pooled_chapter(const Summary& summary, Detail detail);

/// A list with the ranks and tests of every board.
Json rankings_to_json(const Summary& summary);

}  // namespace shiftbench
