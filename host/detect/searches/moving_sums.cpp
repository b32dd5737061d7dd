// Moving sums (MOSUM), after Eichinger and Kirch (2018), "A MOSUM Procedure for the Estimation of
// Multiple Random Change Points". Each row gets the gain of a split between the window before it
// and the window from it on. For squared error, that is the square of their statistic. A change is
// a row whose gain is the greatest within a window on either side.
#include <algorithm>

#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {
namespace {

/// The places of values that exceed the `reach` before them, and that none of the `reach` after
/// them exceeds. Looking outwards from each place ends at once for most, so the time is O(n log n).
std::vector<std::size_t> window_maxima(const std::vector<double>& values, std::size_t reach) {
  const auto is_maximum = [&](std::size_t i) {
    for (std::size_t step = 1; step <= reach; ++step) {
      if (step <= i && values[i - step] >= values[i]) return false;
      if (i + step < values.size() && values[i + step] > values[i]) return false;
    }
    return true;
  };
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (is_maximum(i)) places.push_back(i);
  }
  return places;
}

}  // namespace

Changes moving_sum_changes(const Cost& cost, const SearchRule& rule, std::size_t window) {
  require_room_for_changes(cost, rule);
  const std::size_t shortest = shortest_segment(cost, rule);
  if (window < shortest)
    refuse("window must be at least the {} rows of the shortest segment, not {}", shortest, window);
  if (cost.rows() < 2 * window)
    refuse("window = {} needs at least {} rows, and x has {}", window, 2 * window, cost.rows());

  const std::vector<double> halves = cost.of_windows(window);
  std::vector<double> gains = cost.of_windows(2 * window);
  for (std::size_t i = 0; i < gains.size(); ++i) gains[i] -= halves[i] + halves[i + window];

  Changes peaks;
  for (const std::size_t i : window_maxima(gains, window))
    peaks.push_back({i + window, gains[i] / rule.penalty});
  std::ranges::stable_sort(peaks, std::greater{}, &Change::strength);
  std::size_t taken = 0;
  while (taken < peaks.size() && takes_change(rule, taken, peaks[taken].strength)) ++taken;
  peaks.resize(taken);
  std::ranges::sort(peaks, {}, &Change::index);
  return peaks;
}

}  // namespace shiftbench
