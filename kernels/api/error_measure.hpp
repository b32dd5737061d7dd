// How far a fast result lies from the reference. A NaN on either side is infinitely far, so that
// no later comparison can let it through.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace shiftbench {

inline constexpr double kMismatch = std::numeric_limits<double>::infinity();

/// |got - want| / (floor + |want|): absolute below `floor`, relative above it.
inline double scaled_error(double got, double want, double floor = 1) {
  if (got == want) return 0;
  const double error = std::abs(got - want) / (floor + std::abs(want));
  if (std::isnan(error)) return kMismatch;
  return error;
}

inline double scaled_error(std::span<const double> got, std::span<const double> want) {
  if (got.size() != want.size()) return kMismatch;
  double worst = 0;
  for (std::size_t i = 0; i < got.size(); ++i) {
    worst = std::max(worst, scaled_error(got[i], want[i]));
  }
  return worst;
}

}  // namespace shiftbench
