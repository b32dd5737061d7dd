#include "shiftbench/methods/changes/partition.hpp"

#include <algorithm>

#include "shiftbench/detect/searches/binary.hpp"
#include "shiftbench/methods/changes/squared_error.hpp"

namespace shiftbench {
namespace {

double penalised_cost(SquaredErrors errors, const PartitionRule& rule) {
  return std::min(errors.of_level + rule.level_penalty, errors.of_line + rule.line_penalty);
}

/// The best segmentation of the rows so far.
struct BestPrefix {
  double cost = HUGE_VAL;
  std::size_t last_start = 0;
};

/// For `kColumns`, where the width is known only at run time.
constexpr std::size_t kAnyWidth = 0;

/// The rows at which the last segment may still start.
template <bool kLines, std::size_t kColumns>
class OpenStarts {
 public:
  OpenStarts(WeightedRows data, PartitionRule rule) : data_(data), rule_(rule) {}

  void open(std::size_t row, double cost_before) {
    starts_.push_back({row, cost_before});
    for (const double value : data_.rows.slice(row, 1).flat()) columns_.push_back({value});
  }

  /// Extends every open segment by a row.
  BestPrefix add(std::size_t row) {
    /// Pruning is a pass of its own, which would not repay its time at every row.
    constexpr std::size_t kRowsBetweenPrunings = 8;
    const double* const values = data_.rows.slice(row, 1).data;
    const double weight = data_.weight_of(row);
    // With a copy, the compiler knows that the stores below leave the rule as it is.
    const PartitionRule rule = rule_;
    BestPrefix best;
    ColumnSums* columns = columns_.data();
    for (Start& start : starts_) {
      // A signed integer becomes a double in one instruction, and an unsigned one does not.
      const auto time = static_cast<double>(static_cast<std::int64_t>(row - start.row));
      const SquaredErrors errors =
          add_to_sums<kLines>(start.sums, {columns, width()}, values, weight, time);
      columns += width();
      start.lower_bound = start.cost_before + errors.of_line;
      const double cost = start.cost_before + penalised_cost(errors, rule);
      if (cost < best.cost && row + 1 - start.row >= rule.min_segment) best = {cost, start.row};
    }
    if (row % kRowsBetweenPrunings == 0) prune(row, best.cost);
    return best;
  }

 private:
  struct Start {
    std::size_t row;
    double cost_before;
    /// The cost so far, without the segment's own penalty.
    double lower_bound = 0;
    /// A beaten start is needed until the start that beat it has a segment long enough.
    std::size_t needed_until = SIZE_MAX;
    SegmentSums sums;
  };

  std::size_t width() const { return kColumns == kAnyWidth ? data_.rows.columns : kColumns; }

  /// The lower bound at `rank`, from the least, among the first `count` starts.
  double bound_at_rank(std::size_t rank, std::size_t count) const {
    std::vector<double> bounds;
    for (std::size_t i = 0; i < count; ++i) bounds.push_back(starts_[i].lower_bound);
    std::ranges::nth_element(bounds, bounds.begin() + static_cast<std::ptrdiff_t>(rank));
    return bounds[rank];
  }

  /// Drops the starts that can never be the best. A full beam is also cut to about half: the oldest
  /// start, the best quarter, and the latest quarter, which have had no time to show their worth.
  void prune(std::size_t row, double least_cost) {
    const std::size_t quarter = rule_.beam / 4;
    const std::size_t contested = starts_.size() > rule_.beam ? starts_.size() - quarter : 0;
    const double worst_kept = contested > 0 ? bound_at_rank(quarter, contested) : HUGE_VAL;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < starts_.size(); ++i) {
      Start& start = starts_[i];
      if (start.lower_bound > least_cost)
        start.needed_until = std::min(start.needed_until, row + rule_.min_segment - 1);
      if (start.needed_until <= row) continue;
      // Ties with the worst bound could keep the beam full, so the count is limited too.
      const bool loses = start.lower_bound > worst_kept || kept > rule_.beam / 2;
      if (i < contested && kept > 0 && loses) continue;
      if (kept != i) {
        starts_[kept] = start;
        std::copy_n(&columns_[i * width()], width(), &columns_[kept * width()]);
      }
      ++kept;
    }
    starts_.resize(kept);
    columns_.resize(kept * width());
  }

  WeightedRows data_;
  PartitionRule rule_;
  std::vector<Start> starts_;
  /// Those of each start in turn.
  std::vector<ColumnSums> columns_;
};

/// The changes of the best segmentation, without their strengths.
template <bool kLines, std::size_t kColumns>
Changes pruned_search(WeightedRows data, PartitionRule rule) {
  OpenStarts<kLines, kColumns> starts(data, rule);
  std::vector<std::size_t> last_start(data.rows.rows + 1);
  double cost = 0;
  for (std::size_t row = 0; row < data.rows.rows; ++row) {
    // The cost is infinite while the rows so far are fewer than a segment needs.
    if (cost < HUGE_VAL) starts.open(row, cost);
    const BestPrefix best = starts.add(row);
    cost = best.cost;
    last_start[row + 1] = best.last_start;
  }
  Changes changes;
  for (std::size_t start = last_start.back(); start > 0; start = last_start[start])
    changes.push_back({start});
  std::ranges::reverse(changes);
  return changes;
}

template <bool kLines>
Changes pruned_search(WeightedRows data, PartitionRule rule) {
  if (data.rows.columns == 1) return pruned_search<kLines, 1>(data, rule);
  return pruned_search<kLines, kAnyWidth>(data, rule);
}

/// The strength of a change at each of the rows first ... end - 1; -infinity where none may be.
std::vector<double> split_strengths(WeightedRows data, std::size_t first, std::size_t end,
                                    PartitionRule rule) {
  const std::size_t length = end - first;
  // Entry i is the cost of the first i rows plus that of the others.
  std::vector<double> costs(length + 1);
  GrowingSegment forwards(data, first);
  GrowingSegment backwards(data, end - 1);
  for (std::size_t i = 1; i <= length; ++i) {
    costs[i] += penalised_cost(forwards.add(first + i - 1), rule);
    costs[length - i] += penalised_cost(backwards.add(end - i), rule);
  }
  const double unsplit = costs.back();
  costs.pop_back();
  std::vector<double> strengths = std::move(costs);
  for (std::size_t i = 0; i < length; ++i) {
    const bool is_allowed = std::min(i, length - i) >= rule.min_segment;
    const double saving = unsplit - strengths[i];
    strengths[i] = is_allowed ? 1 + saving / rule.level_penalty : -HUGE_VAL;
  }
  return strengths;
}

/// The strongest of `split_strengths`, counted from their first row.
Change strongest_split(const std::vector<double>& strengths) {
  const auto best = std::ranges::max_element(strengths);
  return {static_cast<std::size_t>(best - strengths.begin()), *best};
}

Changes with_strengths(WeightedRows data, Changes changes, PartitionRule rule, bool may_move) {
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const std::size_t first = i > 0 ? changes[i - 1].index : 0;
    const std::size_t end = i + 1 < changes.size() ? changes[i + 1].index : data.rows.rows;
    const std::vector<double> strengths = split_strengths(data, first, end, rule);
    if (may_move) changes[i].index = first + strongest_split(strengths).index;
    changes[i].strength = strengths[changes[i].index - first];
  }
  return changes;
}

}  // namespace

Changes optimal_partition(WeightedRows data, PartitionRule rule) {
  const bool has_lines = rule.line_penalty < HUGE_VAL;
  Changes changes = has_lines ? pruned_search<true>(data, rule) : pruned_search<false>(data, rule);
  // The beam may have dropped a change's best row and kept one near it.
  const bool is_approximate = rule.beam < data.rows.rows;
  return with_strengths(data, std::move(changes), rule, /*may_move=*/is_approximate);
}

Changes refined(WeightedRows data, Changes changes, PartitionRule rule) {
  return with_strengths(data, std::move(changes), rule, /*may_move=*/true);
}

Matrix residuals_of(WeightedRows data, const Changes& changes, PartitionRule rule) {
  Matrix residuals({}, data.rows.columns);
  for (std::size_t i = 0; i <= changes.size(); ++i) {
    const std::size_t first = i > 0 ? changes[i - 1].index : 0;
    const std::size_t end = i < changes.size() ? changes[i].index : data.rows.rows;
    GrowingSegment segment(data, first);
    SquaredErrors errors;
    for (std::size_t row = first; row < end; ++row) errors = segment.add(row);
    const bool fits_line = end - first > 1 && errors.of_line + rule.line_penalty <
                                                  errors.of_level + rule.level_penalty;
    for (std::size_t row = first; row < end; ++row) {
      for (std::size_t c = 0; c < data.rows.columns; ++c)
        residuals.values.push_back(segment.residual(row, c, fits_line));
    }
  }
  return residuals;
}

Changes binary_segmentation(WeightedRows data, PartitionRule rule) {
  const auto find_split = [&](std::size_t first, std::size_t end) -> std::optional<Change> {
    const Change best = strongest_split(split_strengths(data, first, end, rule));
    if (best.strength <= 1) return std::nullopt;
    return best;
  };
  return split_recursively(data.rows.rows, find_split);
}

}  // namespace shiftbench
