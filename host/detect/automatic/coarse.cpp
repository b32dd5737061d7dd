#include "shiftbench/detect/automatic/coarse.hpp"

#include <algorithm>
#include <numeric>

#include "shiftbench/detect/automatic/transitions.hpp"
#include "shiftbench/detect/evidence/elimination.hpp"

namespace shiftbench {
namespace {

struct LevelAndSpread {
  explicit LevelAndSpread(std::span<const double> values) {
    /// Of a standardised column. A flatter block counts as this flat.
    constexpr double kLeastVariance = 1e-6;
    mean = std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
    variance = std::max(mean_square_of(values) - mean * mean, 0.0) + kLeastVariance;
  }

  double deviance_of(double value) const {
    return std::pow(value - mean, 2) / variance + std::log(variance);
  }

  double mean = 0;
  double variance = 0;
};

/// Column 2c has the means of the blocks of `columns[c]`, and the next their variances' logarithms.
Matrix block_summaries(const Columns& columns, std::size_t block) {
  Matrix summaries({}, 2 * columns.size());
  for (std::size_t first = 0; first + block <= columns.front()->values.size(); first += block) {
    for (const Background* column : columns) {
      summaries.values.push_back(
          LevelAndSpread(column->without_season().subspan(first, block)).mean);
      summaries.values.push_back(
          std::log(LevelAndSpread(std::span(column->values).subspan(first, block)).variance));
    }
  }
  return summaries;
}

/// The likeliest row within a block of the split's, for the level and spread of the two sides.
std::size_t likeliest_row_near(std::span<const double> values, Split split, std::size_t block) {
  const LevelAndSpread before(values.subspan(split.first, split.before()));
  const LevelAndSpread after(values.subspan(split.row, split.after()));
  std::size_t best = split.row - block;
  double deviance = 0;
  double least = 0;
  for (std::size_t t = best; t < split.row + block; ++t) {
    deviance += before.deviance_of(values[t]) - after.deviance_of(values[t]);
    if (deviance >= least) continue;
    least = deviance;
    best = t + 1;
  }
  return best;
}

/// The change of the summaries, told of the series itself.
DescribedChange in_rows(DescribedChange found, const Columns& columns, std::size_t block) {
  /// Each side's level and spread are taken from so many blocks, which a change has on both sides.
  constexpr std::size_t kBlocksOfSide = 3;
  ChangeDescription& description = found.description;
  const bool is_of_level = description.columns.front() % 2 == 0;
  const Background& column = *columns[description.columns.front() / 2];
  if (!is_of_level) description.kind = ChangeKind::kVariance;
  for (std::size_t& summary : description.columns) summary = columns[summary / 2]->column;
  tidy_columns(description.columns);

  const std::size_t row = found.change.index * block;
  const Split split = {row - kBlocksOfSide * block, row, row + kBlocksOfSide * block};
  found.change.index =
      likeliest_row_near(is_of_level ? column.without_season() : column.values, split, block);
  description.earliest = (description.earliest - 1) * block;
  description.latest = (description.latest + 1) * block;
  return found;
}

}  // namespace

DescribedChanges coarse_changes_in(Engine& engine, const Columns& columns,
                                   const MethodOptions& options) {
  constexpr std::size_t kBlocks = 100;
  constexpr std::size_t kShortestBlock = 8;
  /// The blocks' noise is further from its description than that of rows.
  constexpr double kStrictness = 3;
  if (columns.empty()) return {};
  const std::size_t rows = columns.front()->values.size();
  const std::size_t block = rows / kBlocks;
  if (block < kShortestBlock) return {};

  const std::vector<Background> summaries = backgrounds_of(engine, block_summaries(columns, block));
  Columns regular;
  for (const Background& summary : summaries) {
    if (summary.is_regular) regular.push_back(&summary);
  }
  MethodOptions strict = options;
  strict.strictness *= kStrictness;
  DescribedChanges changes =
      with_transitions_joined(tested_changes(engine, regular, strict, Tests::kOfLevels), regular);
  // A waveform's level and amplitude drift, and a bend in that is no event.
  std::erase_if(changes, [](const DescribedChange& found) {
    return found.description.kind == ChangeKind::kTrend;
  });
  for (DescribedChange& change : changes) change = in_rows(std::move(change), columns, block);
  return changes;
}

}  // namespace shiftbench
