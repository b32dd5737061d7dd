// The z-scores of learning entropy: equation 9 of Vrba and Mareš (2020), "ROC Analysis of Extreme
// Seeking Entropy for Trend Change Detection".
#pragma once

#include <cmath>

#include "shiftbench/common/portability.hpp"

namespace shiftbench {

/// Keeps a constant window's score finite.
inline constexpr double kLeastDeviationOfIncrements = 1e-10;

struct alignas(16) Moments {
  double sum = 0;
  double squares = 0;

  SHIFTBENCH_HD void add(double value) {
    sum += value;
    squares += value * value;
  }
};

/// Calls emit(i, z) with the z-score of value(window + i) among the `window` values before it,
/// for i below `count`, which is at most `window`. scratch(i) gives a Moments& for each i.
///
/// A window is a suffix of the first `window` values plus a prefix of the rest. Summing the two
/// apart never subtracts a value, so a burst leaves no trace once it has passed. The sums are
/// centred on a value that is in all of these windows.
template <class Value, class Scratch, class Emit>
SHIFTBENCH_HD void sliding_z_scores(std::size_t window, std::size_t count, Value value,
                                    Scratch scratch, Emit emit) {
  const double centre = value(window - 1);
  Moments suffix;
  for (std::size_t i = window; i-- > 0;) {
    suffix.add(value(i) - centre);
    if (i < count) scratch(i) = suffix;
  }
  const double share = 1.0 / static_cast<double>(window);
  Moments prefix;
  for (std::size_t i = 0; i < count; ++i) {
    const Moments old = scratch(i);
    const double mean = (old.sum + prefix.sum) * share;
    const double variance = greater((old.squares + prefix.squares) * share - mean * mean, 0.0);
    const double current = value(window + i) - centre;
    emit(i, (current - mean) / (std::sqrt(variance) + kLeastDeviationOfIncrements));
    prefix.add(current);
  }
}

}  // namespace shiftbench
