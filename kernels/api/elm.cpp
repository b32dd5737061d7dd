#include "shiftbench/api/elm.hpp"

#include <algorithm>

namespace shiftbench {
namespace {

// Rounding perturbs H, whose norm is at most the node count, by that norm times 1e-7 or so.
constexpr double kLeastLambdaPerNode = 2e-6;
// Samples are rounded relative to their range, and drawn widths are at most 1.
constexpr double kWidestRange = 16;
constexpr double kNarrowestWidthPerRange = 1e-4;

double widest_range(MatrixView samples) {
  double widest = 0;
  for (std::size_t column = 0; column < samples.columns; ++column) {
    double low = samples(0, column);
    double high = low;
    for (std::size_t row = 1; row < samples.rows; ++row) {
      low = std::min(low, samples(row, column));
      high = std::max(high, samples(row, column));
    }
    widest = std::max(widest, high - low);
  }
  return widest;
}

}  // namespace

bool ElmJob::fits_single_precision() const {
  if (lambda < kLeastLambdaPerNode * static_cast<double>(nodes) || lambda > 1e30) return false;
  const double range = scale_windows ? 1 : std::max(widest_range(x), widest_range(y));
  if (range > kWidestRange) return false;
  return widths.empty() || std::ranges::min(widths) >= kNarrowestWidthPerRange * (range + 1e-6);
}

}  // namespace shiftbench
