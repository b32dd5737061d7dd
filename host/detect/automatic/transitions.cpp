#include "shiftbench/detect/automatic/transitions.hpp"

#include <algorithm>
#include <numeric>

namespace shiftbench {
namespace {

using ChangeRun = std::span<const DescribedChange>;

/// Whether the means between the changes only rise or only fall, from as many rows before the run
/// as it spans to as many after.
bool leads_one_way(ChangeRun run, std::span<const double> values) {
  const std::size_t span = run.back().change.index - run.front().change.index;
  std::vector<double> means;
  std::size_t first = run.front().change.index - span;
  for (std::size_t i = 0; i <= run.size(); ++i) {
    const std::size_t end = i < run.size() ? run[i].change.index : first + span;
    means.push_back(std::reduce(values.data() + first, values.data() + end) /
                    static_cast<double>(end - first));
    first = end;
  }
  return std::ranges::is_sorted(means) || std::ranges::is_sorted(means, std::greater());
}

/// `room` is the shorter of the segments before and after the run.
bool is_transition(ChangeRun run, std::size_t room, const Columns& columns) {
  /// The segments around a transition are so many times as long. Two changes alone may also be the
  /// ends of a trend, so they need more.
  constexpr std::size_t kRoomOfPair = 8;
  constexpr std::size_t kRoomOfMore = 2;
  /// Sharp steps of this strength are stairs.
  constexpr double kStrengthOfStair = 3;
  const std::size_t span = run.back().change.index - run.front().change.index;
  if (span * (run.size() == 2 ? kRoomOfPair : kRoomOfMore) > room) return false;
  const std::vector<std::size_t>& changed = run.front().description.columns;
  bool are_stairs = true;
  for (const auto& [change, description] : run) {
    if (description.kind != ChangeKind::kLevel && description.kind != ChangeKind::kTrend)
      return false;
    if (!std::ranges::binary_search(description.columns, changed.front())) return false;
    are_stairs =
        are_stairs && description.kind == ChangeKind::kLevel && change.strength >= kStrengthOfStair;
  }
  const Background* column = *std::ranges::find(columns, changed.front(), &Background::column);
  return !are_stairs && leads_one_way(run, column->without_season());
}

DescribedChange joined_change(ChangeRun run) {
  DescribedChange joined = *std::ranges::max_element(
      run, {}, [](const DescribedChange& part) { return part.change.strength; });
  joined.description.kind = ChangeKind::kLevel;
  for (const auto& [change, description] : run) {
    joined.description.earliest = std::min(joined.description.earliest, description.earliest);
    joined.description.latest = std::max(joined.description.latest, description.latest);
    std::ranges::copy(description.columns, std::back_inserter(joined.description.columns));
  }
  tidy_columns(joined.description.columns);
  return joined;
}

}  // namespace

DescribedChanges with_transitions_joined(const DescribedChanges& changes, const Columns& columns) {
  constexpr std::size_t kLongestRun = 8;
  DescribedChanges joined;
  for (std::size_t first = 0; first < changes.size();) {
    const std::size_t before =
        changes[first].change.index - (first > 0 ? changes[first - 1].change.index : 0);
    std::size_t end = std::min(first + kLongestRun, changes.size());
    for (; end > first + 1; --end) {
      const std::size_t next =
          end < changes.size() ? changes[end].change.index : columns.front()->values.size();
      const std::size_t after = next - changes[end - 1].change.index;
      if (is_transition(ChangeRun(changes).subspan(first, end - first), std::min(before, after),
                        columns))
        break;
    }
    joined.push_back(end == first + 1
                         ? changes[first]
                         : joined_change(ChangeRun(changes).subspan(first, end - first)));
    first = end;
  }
  return joined;
}

}  // namespace shiftbench
