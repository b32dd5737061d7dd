#include "shiftbench/core/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace shiftbench {

double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   place - std::floor(place));
}

double median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

double relative_spread(const std::vector<double>& values) {
  constexpr double kNormalQuartileRange = 1.349;
  const double range = quantile(values, 0.75) - quantile(values, 0.25);
  return range == 0 ? 0 : range / kNormalQuartileRange / median(values);
}

}  // namespace shiftbench
