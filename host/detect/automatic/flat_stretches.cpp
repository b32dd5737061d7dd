#include "shiftbench/detect/automatic/flat_stretches.hpp"

#include <algorithm>

#include "shiftbench/detect/evidence/scale.hpp"

namespace shiftbench {

DescribedChanges flat_stretches_in(const Background& column, const MethodOptions& options) {
  constexpr std::size_t kShortestStretch = 6;
  /// More stretches, or more repeats outside them, are how the column behaves.
  constexpr std::size_t kMostStretches = 3;
  constexpr double kMostRepeats = 0.05;
  const std::vector<double>& values = column.values;
  std::vector<RowRange> stretches;
  double repeats = 1;
  double other_rows = 1;
  for (RowRange run; run.end < values.size();) {
    run.first = run.end;
    while (run.end < values.size() && values[run.end] == values[run.first]) ++run.end;
    if (run.size() >= kShortestStretch) {
      stretches.push_back(run);
    } else {
      repeats += static_cast<double>(run.size() - 1);
      other_rows += static_cast<double>(run.size());
    }
  }
  if (stretches.size() > kMostStretches || repeats > kMostRepeats * other_rows) return {};

  const EvidenceScale scale(values.size(), options);
  DescribedChanges changes;
  for (const RowRange stretch : stretches) {
    const double surprise =
        static_cast<double>(stretch.size() - 1) * std::log(other_rows / repeats);
    if (surprise < scale.threshold()) continue;
    for (const std::size_t row : {stretch.first, stretch.end}) {
      if (row == 0 || row == values.size()) continue;
      changes.push_back(
          {{row, scale.strength_of(surprise)},
           {ChangeKind::kVariance, {column.column}, row, row, scale.p_value_of(surprise)}});
    }
  }
  return changes;
}

}  // namespace shiftbench
