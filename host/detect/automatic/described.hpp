// The default method. It describes each column's background, and hands the column to the searches
// that suit it:
//
// - A regular column is tested for changes of level, trend, variance and correlation.
// - A column with a waveform is searched for changes of waveform, and its blocks of rows are tested
//   for changes of level and amplitude.
// - The blocks of a column that wanders are tested too, for steps that take many rows.
// - A column with a waveform is also searched for a value that it holds.
// - If no background fits some column, or a short one wanders, the largest moves are marked.
//
// docs/methods/auto.md gives the reasons for each step.
#pragma once

#include "shiftbench/detect/evidence/finding.hpp"

namespace shiftbench {

/// Fewer rows tell nothing of the noise.
inline constexpr std::size_t kLeastRowsToSearch = 6;

/// Only in a whole series can a move be among the largest.
enum class Extent : std::uint8_t { kWholeSeries, kPart };

/// Changes that two searches find within so many rows are one, however short the series is.
inline constexpr std::size_t kShortestGap = 5;

DescribedChanges described_changes(Engine& engine, const Matrix& series,
                                   const MethodOptions& options, Extent extent);

}  // namespace shiftbench
