// A smooth trend can be cut into straight lines, though it has no change. So a polynomial, with
// steps at some of the lines' ends, competes with those lines.
#pragma once

#include "shiftbench/detect/background/mean_fit.hpp"

namespace shiftbench {

/// The polynomial's value at each row, or nothing if the `lines` of the column are as good.
std::vector<double> curve_instead_of(const MeanFit& lines, std::span<const double> column);

}  // namespace shiftbench
