// The method shape finds changes of waveform, after Ermshaus, Schäfer and Leser (2023), "ClaSP:
// parameter-free time series segmentation". For each possible split, every subsequence is
// classified as before or after it by the majority of its three nearest neighbours. The split where
// that is right most often is taken if a rank-sum test finds it significant, and both sides are
// searched again. The neighbours do not depend on the split, so one pass over them scores all
// splits.
#pragma once

#include "shiftbench/detect/method.hpp"
#include "shiftbench/detect/searches/window_size.hpp"

namespace shiftbench {

inline constexpr std::size_t kLongestForShapes = 200'000;
/// A segment is at least this many windows long.
inline constexpr std::size_t kWindowsInSegment = 5;

Changes shape_changes(Engine& engine, const Matrix& series, std::size_t window, double strictness);

}  // namespace shiftbench
