// What the searches share: the rule's meaning, the best split of a range, and strengths.
#include "shiftbench/detect/searches/search.hpp"

#include <algorithm>
#include <numeric>

#include "shiftbench/core/error.hpp"

namespace shiftbench {

std::size_t shortest_segment(const Cost& cost, const SearchRule& rule) {
  return std::max({rule.min_segment, cost.least_rows(), std::size_t{1}});
}

void require_room_for_changes(const Cost& cost, const SearchRule& rule) {
  const std::size_t n_changes = rule.n_changes.value_or(0);
  const std::size_t shortest = shortest_segment(cost, rule);
  if (n_changes == 0 || n_changes < cost.rows() / shortest) return;
  refuse("n_changes = {} needs at least {} rows, in segments of {} or more, and x has {}",
         n_changes, (n_changes + 1) * shortest, shortest, cost.rows());
}

bool takes_change(const SearchRule& rule, std::size_t taken, double strength) {
  if (taken >= rule.max_changes) return false;
  return rule.n_changes ? taken < *rule.n_changes : strength > 1;
}

std::optional<Change> best_split(const Cost& cost, const SearchRule& rule, RowRange range) {
  const std::size_t shortest = shortest_segment(cost, rule);
  if (range.size() < 2 * shortest) return std::nullopt;
  const std::size_t splits = range.size() - 2 * shortest + 1;
  // The range's own end follows the splits, so that the pass for the first parts gives its cost.
  std::vector<std::size_t> rows(splits + 1, range.end);
  std::iota(rows.begin(), rows.end() - 1, range.first + shortest);
  std::vector<double> before(splits + 1);
  std::vector<double> after(splits);
  cost.of_ends(range.first, rows, before);
  cost.of_starts(RowList(rows).first(splits), range.end, after);

  std::size_t best = 0;
  double least = before[0] + after[0];
  for (std::size_t i = 1; i < splits; ++i) {
    if (before[i] + after[i] >= least) continue;
    least = before[i] + after[i];
    best = i;
  }
  return Change{.index = rows[best], .strength = (before.back() - least) / rule.penalty};
}

Changes with_strengths(const Cost& cost, const SearchRule& rule, Changes changes) {
  if (changes.empty()) return changes;
  std::size_t first = 0;
  double before = cost.of(0, changes.front().index);
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const std::size_t end = i + 1 < changes.size() ? changes[i + 1].index : cost.rows();
    const double after = cost.of(changes[i].index, end);
    const double joined = cost.of_joined(first, changes[i].index, end, before, after);
    changes[i].strength = (joined - before - after) / rule.penalty;
    first = changes[i].index;
    before = after;
  }
  return changes;
}

Changes relocated(const Cost& cost, const SearchRule& rule, const Changes& changes) {
  Changes moved;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    check_in_at_step(rule, i);
    const std::size_t first = moved.empty() ? 0 : moved.back().index;
    const std::size_t end = i + 1 < changes.size() ? changes[i + 1].index : cost.rows();
    if (const auto split = best_split(cost, rule, {first, end})) moved.push_back(*split);
  }
  return with_strengths(cost, rule, std::move(moved));
}

}  // namespace shiftbench
