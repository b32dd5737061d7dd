#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace shiftbench {

/// Up to `most` peaks, tallest first, each at least `gap` places from every taller one taken.
/// A peak is an interior value above the one before it and not below the one after.
std::vector<std::size_t> tallest_peaks(std::span<const double> values, std::size_t most,
                                       std::size_t gap, double least_height = -HUGE_VAL);

}  // namespace shiftbench
