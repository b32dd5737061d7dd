#pragma once

#include <functional>

#include "shiftbench/cpu/entropy/ranks.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

namespace shiftbench::cpu {

/// The greatest m for `count_by_ranges`, whose points have three coordinates.
inline constexpr std::size_t kMaxRangeOrder = 2;

/// The matches of each template, by the rank of its first sample: those at m samples in the low
/// half of a word, and those at m + 1 in the high half. It passes each range of ranks that it has
/// finished to `done`, from any thread.
std::vector<std::uint64_t> count_by_ranges(const RankedWindow& window, std::size_t m,
                                           const std::function<void(Range)>& done);

}  // namespace shiftbench::cpu
