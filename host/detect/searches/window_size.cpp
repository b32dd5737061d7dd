#include "shiftbench/detect/searches/window_size.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t kShortestShapeWindow = 10;

/// The greatest value of each full window, by `is_less`.
template <class IsLess>
std::vector<double> sliding_extremes(const std::vector<double>& x, std::size_t window,
                                     IsLess is_less) {
  std::vector<double> extremes;
  std::deque<std::size_t> contenders;
  for (std::size_t t = 0; t < x.size(); ++t) {
    while (!contenders.empty() && is_less(x[contenders.back()], x[t])) contenders.pop_back();
    contenders.push_back(t);
    if (contenders.front() + window == t) contenders.pop_front();
    if (t + 1 >= window) extremes.push_back(x[contenders.front()]);
  }
  return extremes;
}

/// How far the mean, deviation and range of a standardised column's windows are from the whole's.
double summary_distance(const std::vector<double>& x, std::size_t window) {
  const std::vector<double> highs = sliding_extremes(x, window, std::less());
  const std::vector<double> lows = sliding_extremes(x, window, std::greater());
  const double whole_range = std::ranges::max(highs) - std::ranges::min(lows);
  const auto width = static_cast<double>(window);
  double sum = 0;
  double squares = 0;
  double total = 0;
  for (std::size_t t = 0; t < x.size(); ++t) {
    const double leaving = t >= window ? x[t - window] : 0;
    sum += x[t] - leaving;
    squares += x[t] * x[t] - leaving * leaving;
    if (t + 1 < window) continue;
    const double deviation = std::sqrt(std::max(squares - sum * sum / width, 0.0) / width);
    const double range = highs[t + 1 - window] - lows[t + 1 - window];
    total += std::hypot(sum / width, deviation - 1, range - whole_range);
  }
  return total / static_cast<double>(highs.size()) / std::sqrt(width);
}

/// The summary window of one column, or `longest` if that is shorter.
std::size_t column_window(const std::vector<double>& x, std::size_t longest) {
  /// Ermshaus, Schäfer and Leser's default: how far the distance must have fallen, from that of
  /// single samples to that of the whole series.
  constexpr double kSussThreshold = 0.89;
  const double limit =
      std::lerp(summary_distance(x, 1), summary_distance(x, x.size() - 1), kSussThreshold);
  const auto is_too_short = [&](std::size_t window) { return summary_distance(x, window) > limit; };
  std::size_t low = kShortestShapeWindow;
  std::size_t high = kShortestShapeWindow;
  while (high < longest && is_too_short(high)) {
    low = high;
    high = std::min(2 * high, longest);
  }
  while (low < high) {
    const std::size_t middle = std::midpoint(low, high);
    if (is_too_short(middle)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return high;
}

}  // namespace

std::size_t summary_window(const Matrix& series) {
  if (series.rows() <= kShortestShapeWindow) return kShortestShapeWindow;
  std::size_t shortest = series.rows();
  for (std::size_t c = 0; c < series.columns; ++c)
    shortest = column_window(column_of(series, c), shortest);
  return shortest;
}

}  // namespace shiftbench
