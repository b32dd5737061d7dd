#include "shiftbench/detect/searches/optimistic.hpp"

#include <algorithm>

namespace shiftbench {
namespace {

/// The split of a range with the most gain among those that were tried.
class SplitProbe {
 public:
  SplitProbe(const Cost& cost, RowRange range, std::size_t shortest)
      : cost_(cost), range_(range), shortest_(shortest), whole_(cost.of(range.first, range.end)) {}

  /// A row that leaves a side too short stands for the nearest one that does not.
  void try_row(std::size_t row) {
    row = std::clamp(row, range_.first + shortest_, range_.end - shortest_);
    if (row == best_row_) return;
    const double gain = whole_ - cost_.of(range_.first, row) - cost_.of(row, range_.end);
    if (gain <= gain_) return;
    gain_ = gain;
    best_row_ = row;
  }

  std::size_t best_row() const { return best_row_; }
  double whole() const { return whole_; }
  double gain() const { return gain_; }

 private:
  const Cost& cost_;
  RowRange range_;
  std::size_t shortest_;
  double whole_;
  double gain_ = -HUGE_VAL;
  std::size_t best_row_ = 0;
};

/// Adds the range's best split, if its gain is promising.
void offer_candidate(const Cost& cost, const SearchRule& rule, double least_cost, RowRange range,
                     std::vector<std::size_t>& candidates) {
  constexpr std::size_t kGridSteps = 8;
  /// A short segment's two changes share one penalty's worth of gain, and each shows only a part.
  constexpr double kPromisingShare = 0.6;
  const std::size_t shortest = shortest_segment(cost, rule);
  const std::size_t step = std::max<std::size_t>(range.size() / kGridSteps, 1);
  SplitProbe probe(cost, range, shortest);
  if (probe.whole() - least_cost < kPromisingShare * rule.penalty) return;
  // Intervals overlap by half, so their middle halves hold all rows but those near the two ends.
  const std::size_t margin = std::max(2 * step, shortest);
  const std::size_t first = range.first == 0 ? shortest : range.first + margin;
  const std::size_t last = range.end - (range.end == cost.rows() ? shortest : margin);
  for (std::size_t row = first; row <= last; row += step) probe.try_row(row);
  if (probe.gain() < kPromisingShare * rule.penalty) return;

  for (std::size_t reach = step; reach > 1;) {
    reach = (reach + 1) / 2;
    const std::size_t centre = probe.best_row();
    probe.try_row(centre - std::min(reach, centre));
    probe.try_row(centre + reach);
  }
  candidates.push_back(probe.best_row());
}

/// Moves each change to the best of the rows near it, which no interval need have offered.
Changes polished(const Cost& cost, const SearchRule& rule, Changes changes) {
  constexpr std::size_t kReach = 32;
  const std::size_t shortest = shortest_segment(cost, rule);
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const RowRange range = {i > 0 ? changes[i - 1].index : 0,
                            i + 1 < changes.size() ? changes[i + 1].index : cost.rows()};
    const std::size_t row = changes[i].index;
    const std::size_t first = row - std::min(kReach, row - range.first - shortest);
    const std::size_t last = std::min(row + kReach, range.end - shortest);
    SplitProbe probe(cost, range, shortest);
    for (std::size_t near = first; near <= last; ++near) probe.try_row(near);
    changes[i].index = probe.best_row();
  }
  return with_strengths(cost, rule, std::move(changes));
}

}  // namespace

Changes optimistic_changes(const Cost& cost, const SearchRule& rule, double least_cost) {
  constexpr double kHalving = 0.5;
  const std::size_t shortest = shortest_segment(cost, rule);
  if (cost.rows() < 2 * shortest) return {};
  std::vector<std::size_t> candidates;
  std::size_t visited = 0;
  for (const RowRange range : seeded_intervals(cost.rows(), 2 * shortest, kHalving)) {
    check_in_at_step(rule, visited++);
    offer_candidate(cost, rule, least_cost, range, candidates);
  }
  std::ranges::sort(candidates);
  return polished(cost, rule, exact_changes_among(cost, rule, candidates));
}

}  // namespace shiftbench
