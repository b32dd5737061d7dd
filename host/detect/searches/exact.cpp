// The exact searches. With C(s, t) the cost of rows s ... t - 1, optimal partitioning is the
// recursion F(t) = min over s < t of F(s) + C(s, t) + penalty. Killick, Fearnhead and Eckley
// (2012), "Optimal Detection of Changepoints With a Linear Computational Cost", prune it (PELT): a
// start s with F(s) + C(s, t) > F(t) loses to t at every later end that t may serve.
//
// For a given number of changes, Auger and Lawrence's (1989) segment neighbourhoods keep an F for
// each number of segments: F_k(t) = min over s < t of F_(k-1)(s) + C(s, t). Each C is computed once
// and serves all k. functional.cpp has faster forms of both for the squared error of one column.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/searches/functional.hpp"

namespace shiftbench {
namespace {

/// The starts of the last segment that PELT has not ruled out, in rising order.
class LiveStarts {
 public:
  struct Best {
    double cost = HUGE_VAL;
    std::size_t start = 0;
  };

  explicit LiveStarts(const Cost& cost) : sweep_(cost.sweep()) {}

  void open(std::size_t row, double cost_before) {
    rows_.push_back(row);
    before_.push_back(cost_before);
    last_ends_.push_back(SIZE_MAX);
  }

  /// The least F(s) + C(s, end), at the earliest s.
  Best best_for(std::size_t end) {
    costs_.resize(rows_.size());
    sweep_(rows_, end, costs_);
    Best best;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const double total = before_[i] + costs_[i];
      if (total < best.cost) best = {total, rows_[i]};
    }
    return best;
  }

  /// After `best_for(end)`. A start that costs more than `bound` is beaten by a change at `end`,
  /// but is needed until a segment from there is long enough.
  void prune(std::size_t end, double bound, std::size_t shortest) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (before_[i] + costs_[i] > bound)
        last_ends_[i] = std::min(last_ends_[i], end + shortest - 1);
      if (last_ends_[i] <= end) continue;
      rows_[kept] = rows_[i];
      before_[kept] = before_[i];
      last_ends_[kept] = last_ends_[i];
      ++kept;
    }
    rows_.resize(kept);
    before_.resize(kept);
    last_ends_.resize(kept);
  }

  void lower_by(double cost) {
    for (double& before : before_) before -= cost;
  }

 private:
  CostSweep sweep_;
  std::vector<std::size_t> rows_;
  std::vector<double> before_;
  std::vector<double> costs_;
  std::vector<std::size_t> last_ends_;
};

bool allows_no_change(const Cost& cost, const SearchRule& rule) {
  return cost.rows() < 2 * shortest_segment(cost, rule) || rule.n_changes == 0U;
}

/// Row 0, the candidates that leave room for a segment on both sides, and the end of the series.
std::vector<std::size_t> boundaries_among(RowList candidates, std::size_t rows,
                                          std::size_t shortest) {
  std::vector<std::size_t> boundaries = {0};
  for (const std::size_t row : candidates) {
    if (row >= shortest && row + shortest <= rows && row > boundaries.back())
      boundaries.push_back(row);
  }
  boundaries.push_back(rows);
  return boundaries;
}

Changes pelt_among(const Cost& cost, const SearchRule& rule, RowList boundaries) {
  /// Pruning is a pass of its own, which would not repay its time at every end.
  constexpr std::size_t kEndsBetweenPrunings = 8;
  const std::size_t shortest = shortest_segment(cost, rule);
  std::vector<LiveStarts::Best> best(boundaries.size());
  best[0].cost = 0;
  LiveStarts starts(cost);
  std::size_t opened = 0;
  for (std::size_t i = 1; i < boundaries.size(); ++i) {
    check_in_at_step(rule, i);
    const std::size_t end = boundaries[i];
    for (; boundaries[opened] + shortest <= end; ++opened)
      starts.open(boundaries[opened], best[opened].cost);
    best[i] = starts.best_for(end);
    if (const double sum = best[i].cost; std::abs(sum) > kPenaltiesBeforeRebasing * rule.penalty) {
      starts.lower_by(sum);
      for (std::size_t waiting = opened; waiting <= i; ++waiting) best[waiting].cost -= sum;
    }
    best[i].cost += rule.penalty;
    if (i % kEndsBetweenPrunings == 0)
      starts.prune(end, best[i].cost + cost.most_loss_of_split(), shortest);
  }
  Changes changes;
  for (std::size_t start = best.back().start; start > 0;) {
    changes.push_back({start});
    start = best[std::ranges::lower_bound(boundaries, start) - boundaries.begin()].start;
  }
  std::ranges::reverse(changes);
  return changes;
}

Changes segment_neighbourhoods_among(const Cost& cost, const SearchRule& rule, RowList boundaries) {
  const std::size_t shortest = shortest_segment(cost, rule);
  const std::size_t segments = *rule.n_changes + 1;
  const std::size_t count = boundaries.size();
  // Entry [k][i] is about k segments that end at boundary i.
  std::vector least(segments + 1, std::vector<double>(count, HUGE_VAL));
  std::vector last_start(segments + 1, std::vector<std::size_t>(count));
  least[0][0] = 0;
  const CostSweep sweep = cost.sweep();
  std::vector<double> costs;
  for (std::size_t i = 1; i < count; ++i) {
    check_in_at_step(rule, i);
    while (boundaries[costs.size()] + shortest <= boundaries[i]) costs.emplace_back();
    sweep(boundaries.first(costs.size()), boundaries[i], costs);
    // Only the whole series needs all of the segments.
    const std::size_t most_segments = i + 1 == count ? segments : segments - 1;
    for (std::size_t k = 1; k <= most_segments; ++k) {
      const std::vector<double>& before = least[k - 1];
      const std::size_t starts = k == 1 ? 1 : costs.size();
      LiveStarts::Best best;
      for (std::size_t s = 0; s < starts; ++s) {
        if (before[s] + costs[s] < best.cost) best = {before[s] + costs[s], s};
      }
      least[k][i] = best.cost;
      last_start[k][i] = best.start;
    }
  }
  if (least.back().back() == HUGE_VAL)
    refuse("the candidates have no room for n_changes = {}", *rule.n_changes);
  Changes changes(*rule.n_changes);
  std::size_t boundary = count - 1;
  for (std::size_t k = segments; k > 1; --k) {
    boundary = last_start[k][boundary];
    changes[k - 2].index = boundaries[boundary];
  }
  return changes;
}

}  // namespace

Changes exact_changes_among(const Cost& cost, const SearchRule& rule, RowList candidates) {
  require_room_for_changes(cost, rule);
  if (allows_no_change(cost, rule)) return {};
  const std::vector<std::size_t> boundaries =
      boundaries_among(candidates, cost.rows(), shortest_segment(cost, rule));
  const auto search = rule.n_changes ? segment_neighbourhoods_among : pelt_among;
  return with_strengths(cost, rule, search(cost, rule, boundaries));
}

Changes exact_changes(const Cost& cost, const SearchRule& rule) {
  require_room_for_changes(cost, rule);
  if (allows_no_change(cost, rule)) return {};
  if (const std::span<const double> column = cost.squared_error_column(); !column.empty())
    return with_strengths(cost, rule, functionally_pruned_changes(column, rule));
  std::vector<std::size_t> every_row(cost.rows());
  std::iota(every_row.begin(), every_row.end(), 0);
  return exact_changes_among(cost, rule, every_row);
}

}  // namespace shiftbench
