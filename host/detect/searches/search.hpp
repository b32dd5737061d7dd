// The searches for the changes of a series under any Cost. The gain of a change is the cost of a
// range of rows less the costs of its two parts, and its strength is that gain over the penalty.
#pragma once

#include <optional>

#include "shiftbench/detect/costs/cost.hpp"
#include "shiftbench/detect/method.hpp"

namespace shiftbench {

struct SearchRule {
  /// What a change must gain. It must be positive, also beside `n_changes`, to scale strengths.
  double penalty = 1;
  /// The cost's `least_rows` holds where that is more.
  std::size_t min_segment = 1;
  /// Asks for so many changes, whatever they gain. A number for which the series has no room is
  /// refused. A search that is not exact gives fewer if its earlier choices leave no room.
  std::optional<std::size_t> n_changes;
  /// A search that is not exact stops at so many changes. The exact ones do not read it.
  std::size_t max_changes = SIZE_MAX;
  /// If set, a long search checks in with it, and so can be stopped.
  const Engine* engine = nullptr;
};

/// Rows first ... end - 1.
struct RowRange {
  std::size_t first = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - first; }
  auto operator<=>(const RowRange&) const = default;
};

/// The least sum of costs and penalties, or the least sum of costs with `n_changes`.
Changes exact_changes(const Cost& cost, const SearchRule& rule);
/// The same, with changes only at `candidates`.
Changes exact_changes_among(const Cost& cost, const SearchRule& rule, RowList candidates);

/// Takes the best split of the series, and then of its parts.
Changes binary_changes(const Cost& cost, const SearchRule& rule);

/// Kovács, Li, Bühlmann and Munk's recommendation, 1 / sqrt(2).
inline constexpr double kSeededDecay = 0.7071067811865476;
/// The whole series, and layers of overlapping intervals of at least `least_rows`. Each layer's are
/// `decay` times as long as those before, where 1/2 <= decay < 1. None is listed twice.
std::vector<RowRange> seeded_intervals(std::size_t rows, std::size_t least_rows,
                                       double decay = kSeededDecay);
/// Takes the best split of any seeded interval, and then of those that hold no change so far.
Changes seeded_changes(const Cost& cost, const SearchRule& rule, double decay = kSeededDecay);

/// Starts from the shortest segments, and removes the change that gains least, again and again.
Changes bottom_up_changes(const Cost& cost, const SearchRule& rule);

/// Takes the peaks of the gain between the `window` rows before a row and the `window` from it on.
Changes moving_sum_changes(const Cost& cost, const SearchRule& rule, std::size_t window);

/// The earliest split of greatest gain, however small. Its index is a row of the whole series.
/// There is none if the range cannot hold two segments.
std::optional<Change> best_split(const Cost& cost, const SearchRule& rule, RowRange range);

/// Gives each change its strength between its neighbours.
Changes with_strengths(const Cost& cost, const SearchRule& rule, Changes changes);
/// Moves each change in turn to its best row between its neighbours, and then sets the strengths. A
/// change without room for two segments there is dropped.
Changes relocated(const Cost& cost, const SearchRule& rule, const Changes& changes);

/// The least rows of a segment, by both the cost and the rule.
std::size_t shortest_segment(const Cost& cost, const SearchRule& rule);
/// Refuses a rule whose `n_changes` do not fit into the series.
void require_room_for_changes(const Cost& cost, const SearchRule& rule);
/// Whether a search that has `taken` changes, and goes by falling strength, takes the next one.
bool takes_change(const SearchRule& rule, std::size_t taken, double strength);
/// Lets the rule's engine stop the search, at one `step` in many.
inline void check_in_at_step(const SearchRule& rule, std::size_t step) {
  constexpr std::size_t kStepsBetweenChecks = 64;
  if (step % kStepsBetweenChecks == 0 && rule.engine != nullptr) rule.engine->check_in("searching");
}

}  // namespace shiftbench
