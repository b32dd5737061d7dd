// A ranking as SVG, to stand in a page. report.css gives the colours.
#pragma once

#include "shiftbench/analysis/ranking/board.hpp"

namespace shiftbench {

std::string critical_difference_svg(const BoardRanking& ranked);

/// Empty unless at least two entrants have a time.
std::string quality_against_time_svg(const BoardRanking& ranked, const std::string& y_label);

}  // namespace shiftbench
