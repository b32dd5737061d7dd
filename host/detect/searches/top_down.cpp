// The searches that add one change at a time, the strongest first.
//
// Binary segmentation (Scott and Knott, 1974) splits the series, and then its parts. It can miss a
// short segment between two long ones that are alike, since no single split gains much. Kovács, Li,
// Bühlmann and Munk (2023), "Seeded Binary Segmentation: A General Methodology for Fast and Optimal
// Changepoint Detection", search a fixed set of intervals of all lengths instead, so that some
// interval holds each change alone. Their Definition 1 gives the intervals, whose lengths add up to
// O(n log n). We use their greedy selection.
#include <algorithm>
#include <cmath>
#include <queue>
#include <set>

#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {
namespace {

struct SplitRange {
  RowRange range;
  Change split;
};

/// Of equally strong splits, the later is the weaker.
bool is_weaker_split(const SplitRange& a, const SplitRange& b) {
  if (a.split.strength != b.split.strength) return a.split.strength < b.split.strength;
  return std::tie(a.split.index, a.range) > std::tie(b.split.index, b.range);
}

/// The best splits of ranges, the strongest first.
class SplitQueue {
 public:
  SplitQueue(const Cost& cost, const SearchRule& rule) : cost_(cost), rule_(rule) {}

  void offer(RowRange range) {
    check_in_at_step(rule_, offers_++);
    const std::optional<Change> split = best_split(cost_, rule_, range);
    if (split && takes_change(rule_, 0, split->strength)) waiting_.push({range, *split});
  }

  /// The strongest, if the rule takes it after `taken` others.
  std::optional<SplitRange> next(std::size_t taken) {
    if (waiting_.empty() || !takes_change(rule_, taken, waiting_.top().split.strength))
      return std::nullopt;
    const SplitRange strongest = waiting_.top();
    waiting_.pop();
    return strongest;
  }

 private:
  const Cost& cost_;
  const SearchRule& rule_;
  std::size_t offers_ = 0;
  std::priority_queue<SplitRange, std::vector<SplitRange>, decltype(&is_weaker_split)> waiting_{
      is_weaker_split};
};

}  // namespace

Changes binary_changes(const Cost& cost, const SearchRule& rule) {
  require_room_for_changes(cost, rule);
  SplitQueue queue(cost, rule);
  queue.offer({0, cost.rows()});
  Changes changes;
  while (const std::optional<SplitRange> next = queue.next(changes.size())) {
    changes.push_back(next->split);
    queue.offer({next->range.first, next->split.index});
    queue.offer({next->split.index, next->range.end});
  }
  std::ranges::sort(changes, {}, &Change::index);
  return changes;
}

std::vector<RowRange> seeded_intervals(std::size_t rows, std::size_t least_rows, double decay) {
  /// Keeps a whole number that was computed with rounding from being taken for its neighbour.
  constexpr double kSlack = 1e-7;
  if (rows < least_rows) return {};
  const auto total = static_cast<double>(rows);
  const auto least_length = static_cast<double>(std::max<std::size_t>(least_rows, 2));
  std::vector<RowRange> intervals = {{0, rows}};
  for (double length = total * decay; length > least_length - 1 + kSlack; length *= decay) {
    const std::size_t count = 2 * static_cast<std::size_t>(std::ceil(total / length - kSlack)) - 1;
    const double shift = (total - length) / static_cast<double>(count - 1);
    const auto layer = static_cast<std::ptrdiff_t>(intervals.size());
    for (std::size_t i = 0; i < count; ++i) {
      const double start = static_cast<double>(i) * shift;
      const auto first = static_cast<std::size_t>(start + kSlack);
      const auto end = static_cast<std::size_t>(std::ceil(start + length - kSlack));
      intervals.push_back({first, std::min(end, rows)});
    }
    // Each layer is in order already. Short intervals recur, within a layer and between layers.
    std::inplace_merge(intervals.begin(), intervals.begin() + layer, intervals.end());
  }
  intervals.erase(std::unique(intervals.begin(), intervals.end()), intervals.end());
  return intervals;
}

Changes seeded_changes(const Cost& cost, const SearchRule& rule, double decay) {
  require_room_for_changes(cost, rule);
  SplitQueue queue(cost, rule);
  for (const RowRange interval :
       seeded_intervals(cost.rows(), 2 * shortest_segment(cost, rule), decay))
    queue.offer(interval);
  Changes changes;
  std::set<std::size_t> taken = {cost.rows()};
  while (const std::optional<SplitRange> next = queue.next(changes.size())) {
    const bool holds_a_change = *taken.upper_bound(next->range.first) < next->range.end;
    if (holds_a_change) continue;
    changes.push_back(next->split);
    taken.insert(next->split.index);
  }
  std::ranges::sort(changes, {}, &Change::index);
  return changes;
}

}  // namespace shiftbench
