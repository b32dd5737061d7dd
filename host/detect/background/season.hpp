// Finds the seasons of a column as sinusoids, so that a period need not be a whole number of rows
// and several may overlap. A sinusoid is a peak of the periodogram that stands far above the
// frequencies around it. The column is differenced first, which removes a trend and turns a step
// into a single value, and is tapered by a Hann window, so that one peak does not leak into
// another.
#pragma once

#include <span>
#include <vector>

namespace shiftbench {

struct Season {
  /// The sum of the sinusoids at each row. It is empty if there are none.
  std::vector<double> values;
  std::size_t sinusoids = 0;
  /// Of the slowest sinusoid, over the whole column.
  double cycles = 0;
};

Season season_of(std::span<const double> column);

}  // namespace shiftbench
