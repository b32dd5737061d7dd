#include "shiftbench/detect/waveforms/waveforms.hpp"

#include <algorithm>
#include <numeric>

#include "shiftbench/detect/evidence/test.hpp"
#include "shiftbench/detect/waveforms/affinity.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t kBlocksOfSeries = 200;
constexpr std::size_t kWindowLengths = 4;
/// The least blocks of a segment, and the least rows of a block.
constexpr std::size_t kShortestRun = 4;

/// The rises and falls of a random walk would pass for waveforms, so its steps are taken.
std::vector<double> shaped_values(const Background& column) {
  return column.is_regular && column.wanders() ? under_filter(column.values, kDifference)
                                               : column.values;
}

/// For each column, the neighbourhoods at lengths from 6 rows to about a block, in equal ratios.
std::vector<Neighbourhoods> forests_of(Engine& engine, const Columns& columns) {
  constexpr double kShortestWindow = 6;
  constexpr double kLeastLongestWindow = 48;
  constexpr double kLeastWindows = 15;
  /// A short series needs more trees for as many neighbours.
  constexpr std::size_t kValuesInForests = 100'000;
  constexpr std::size_t kFewestTrees = 2;
  constexpr std::size_t kMostTrees = 16;
  const std::size_t rows = columns.front()->values.size();
  const auto length = static_cast<double>(rows);
  const double longest =
      std::min(std::max(kLeastLongestWindow, length / kBlocksOfSeries), length / kLeastWindows);
  const double ratio = std::pow(longest / kShortestWindow, 1.0 / (kWindowLengths - 1));
  const std::size_t trees =
      std::clamp(kValuesInForests / (rows * columns.size()), kFewestTrees, kMostTrees);
  std::vector<Neighbourhoods> forests(kWindowLengths * columns.size());
  engine.for_each(forests.size(), [&](Engine& own, std::size_t i) {
    own.check_in("comparing waveforms");
    const auto window = std::lround(kShortestWindow * std::pow(ratio, i % kWindowLengths));
    forests[i] = neighbourhoods_of(shaped_values(*columns[i / kWindowLengths]), window, trees, i);
  });
  return forests;
}

/// The gain that is worth one unit of surprise.
double unit_of_surprise(const Cost& cost) {
  /// What a change must gain where no other split gains anything.
  constexpr double kLeastPenalty = 6;
  /// It must also gain this share of the mean gain of the next few changes.
  constexpr double kShareOfNext = 1;
  constexpr std::size_t kNextChanges = 2;
  SearchRule rule = {.penalty = kLeastPenalty, .min_segment = kShortestRun};
  while (true) {
    const Changes taken = exact_changes(cost, rule);
    SearchRule longer = rule;
    longer.n_changes = std::min(taken.size() + kNextChanges, cost.rows() / kShortestRun - 1);
    if (longer.n_changes <= taken.size()) break;
    const double gains = total_cost(cost, taken) - total_cost(cost, exact_changes(cost, longer));
    const double raised = kLeastPenalty + kShareOfNext * gains /
                                              static_cast<double>(*longer.n_changes - taken.size());
    if (raised <= rule.penalty) break;
    rule.penalty = raised;
  }
  return rule.penalty / EvidenceScale(kRowsAtRisk, {}, 1, kBlocksOfSeries).threshold();
}

/// How much more the subsequence at each row is like the segment before its own than its own, and
/// like the one after. Both are shares of its neighbours, over the segments' lengths.
struct Leanings {
  std::vector<float> to_earlier;
  std::vector<float> to_later;
};

Leanings leanings_of(std::span<const Neighbourhoods> forests, const Changes& changes,
                     std::size_t rows) {
  std::vector<std::uint8_t> segment_of_row(rows);
  std::vector<double> densities;
  for (std::size_t i = 0; i <= changes.size(); ++i) {
    const std::span part = segment_of(std::span(segment_of_row), changes, i);
    std::ranges::fill(part, i);
    densities.push_back(1 / static_cast<double>(part.size()));
  }
  Leanings leanings = {std::vector<float>(rows), std::vector<float>(rows)};
  for (const Neighbourhoods& forest : forests) {
    forest.for_each_pair([&](std::size_t early, std::size_t late, double weight) {
      const std::size_t one = segment_of_row[early];
      const std::size_t other = segment_of_row[late];
      if (other == one + 1) {
        leanings.to_later[early] += static_cast<float>(weight * densities[other]);
        leanings.to_earlier[late] += static_cast<float>(weight * densities[one]);
      } else if (other == one) {
        const auto pull = static_cast<float>(weight * densities[one]);
        for (const std::size_t row : {early, late}) {
          leanings.to_earlier[row] -= pull;
          leanings.to_later[row] -= pull;
        }
      }
    });
  }
  return leanings;
}

/// The row within `reach` at which the subsequences stop leaning to the earlier segment.
std::size_t best_row_near(const std::vector<Leanings>& columns, std::size_t row,
                          std::size_t reach) {
  std::size_t best = row - reach;
  double sum = 0;
  double most = 0;
  for (std::size_t t = row - reach; t < row + reach; ++t) {
    for (const Leanings& column : columns)
      sum += t < row ? -column.to_later[t] : column.to_earlier[t];
    if (sum <= most) continue;
    most = sum;
    best = t + 1;
  }
  return best;
}

/// The columns whose subsequences keep to their own sides.
std::vector<std::size_t> parted_columns(const Columns& group, const std::vector<Leanings>& columns,
                                        Split split) {
  std::vector<double> statistics;
  for (const Leanings& column : columns) {
    const double crossing =
        std::reduce(&column.to_later[split.first], &column.to_later[split.row], 0.0) +
        std::reduce(&column.to_earlier[split.row], column.to_earlier.data() + split.end, 0.0);
    statistics.push_back(std::pow(std::max(-crossing, 0.0), 2));
  }
  return leading_columns(group, statistics);
}

RowRange likely_blocks(const Cost& cost, Split split, double unit) {
  // A deviance is about twice a surprise.
  const std::vector<double> deviances =
      deviances_of_splits(cost, {split.first, split.end}, unit / 2);
  const RowRange likely = likely_rows(deviances, {1, split.size()}, split.before());
  return {split.first + likely.first, split.first + likely.end};
}

DescribedChanges changes_in_group(Engine& engine, const Columns& columns,
                                  const EvidenceScale& scale) {
  const std::size_t rows = columns.front()->values.size();
  const std::size_t block = std::max(kShortestRun, (rows + kBlocksOfSeries - 1) / kBlocksOfSeries);
  const std::vector<Neighbourhoods> forests = forests_of(engine, columns);
  const BlockAffinity cost(forests, rows, block);
  const double unit = unit_of_surprise(cost);
  const Changes at_blocks =
      exact_changes(cost, {.penalty = unit * scale.threshold(), .min_segment = kShortestRun});
  if (at_blocks.empty()) return {};

  Changes at_rows = at_blocks;
  for (Change& change : at_rows) change.index *= block;
  std::vector<Leanings> leanings;
  for (std::size_t c = 0; c < columns.size(); ++c)
    leanings.push_back(
        leanings_of(std::span(forests).subspan(c * kWindowLengths, kWindowLengths), at_rows, rows));

  DescribedChanges changes;
  for (std::size_t i = 0; i < at_rows.size(); ++i) {
    const double strength = at_rows[i].strength;
    const RowRange likely = likely_blocks(cost, split_among(at_blocks, i, cost.rows()), unit);
    changes.push_back({{best_row_near(leanings, at_rows[i].index, block), strength},
                       {.kind = ChangeKind::kWaveform,
                        .columns = parted_columns(columns, leanings, split_among(at_rows, i, rows)),
                        .earliest = (likely.first - 1) * block,
                        .latest = std::min(likely.end * block, rows - 1),
                        .p_value = scale.p_value_of(strength * scale.threshold())}});
  }
  return changes;
}

}  // namespace

DescribedChanges waveform_changes_in(Engine& engine, const Columns& columns,
                                     const MethodOptions& options) {
  /// Fewer rows hold too few cycles of even the shortest subsequence.
  constexpr std::size_t kLeastRows = 200;
  /// A change in one column would be lost among more.
  constexpr std::size_t kWidestGroup = 12;
  if (columns.empty()) return {};
  const std::size_t rows = columns.front()->values.size();
  if (rows < kLeastRows) return {};

  const std::vector<Columns> groups = groups_of(columns, kWidestGroup);
  const EvidenceScale scale(rows, options, groups.size(), kBlocksOfSeries);
  std::vector<DescribedChanges> found;
  found.reserve(groups.size());
  for (const Columns& group : groups) found.push_back(changes_in_group(engine, group, scale));
  return distinct_changes(found, 0);
}

}  // namespace shiftbench
