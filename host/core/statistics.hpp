#pragma once

#include <vector>

namespace shiftbench {

/// Interpolated linearly. There must be at least one value.
double quantile(std::vector<double> values, double share);
double median(std::vector<double> values);
/// The interquartile range as a standard deviation, over the median; outliers do not move it.
double relative_spread(const std::vector<double>& values);

}  // namespace shiftbench
