#pragma once

#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {

/// A sum of costs that exceeds so many penalties is taken off all sums that are still compared. A
/// far outlier's cost would otherwise round away every gain after it.
inline constexpr double kPenaltiesBeforeRebasing = 1e6;

/// The exact search for the squared error of one column, without strengths. The column must have
/// room for two segments, and for the rule's `n_changes`, which must not be 0.
Changes functionally_pruned_changes(std::span<const double> column, const SearchRule& rule);

}  // namespace shiftbench
