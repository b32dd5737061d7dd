#include "shiftbench/core/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace shiftbench {

double quantile(std::vector<double> values, double share) {
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::ranges::nth_element(values, below);
  const auto above = below + 1 == values.end() ? below : std::min_element(below + 1, values.end());
  return std::lerp(*below, *above, place - std::floor(place));
}

double median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

double relative_spread(const std::vector<double>& values) {
  constexpr double kNormalQuartileRange = 1.349;
  const double range = quantile(values, 0.75) - quantile(values, 0.25);
  return range == 0 ? 0 : range / kNormalQuartileRange / median(values);
}

}  // namespace shiftbench
