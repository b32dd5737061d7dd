#pragma once

#include <string_view>
#include <vector>

#include "shiftbench/api/matrix.hpp"

namespace shiftbench {

/// Windows go to a kernel this many items at a time, which bounds the memory for its results.
inline constexpr std::size_t kItemsPerCall = std::size_t{1} << 21;

/// Each column by `how`: "minmax", "std" or "none". A constant column scales to 0.
Matrix scaled(Matrix samples, std::string_view how);

/// Each value becomes the mean of those that exist within (width - 1) / 2 places.
std::vector<double> smoothed(const std::vector<double>& values, std::size_t width);

}  // namespace shiftbench
