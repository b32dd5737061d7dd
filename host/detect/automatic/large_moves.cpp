#include "shiftbench/detect/automatic/large_moves.hpp"

#include <algorithm>

#include "shiftbench/detect/background/small_matrix.hpp"
#include "shiftbench/detect/evidence/elimination.hpp"

namespace shiftbench {
namespace {

Matrix picture_of(const Columns& columns, std::size_t block) {
  const std::size_t blocks = columns.front()->values.size() / block;
  Matrix means(std::vector<double>(blocks * columns.size()), columns.size());
  for (std::size_t c = 0; c < columns.size(); ++c)
    set_column(means, c, block_means_of(columns[c]->without_season(), block));
  return means;
}

/// That of the residuals of all columns, as an autoregression of order 1.
double long_run_variance_of(const LineCost& cost, MatrixView rows, const Changes& changes) {
  /// Residuals that are more correlated than this wander themselves.
  constexpr double kHighestCorrelation = 0.8;
  double squares = 0;
  double products = 0;
  for (std::size_t c = 0; c < rows.columns; ++c) {
    double last = 0;
    for (std::size_t i = 0; i <= changes.size(); ++i) {
      const std::size_t first = segment_start(changes, i);
      const std::size_t end = segment_end(changes, i, rows.rows);
      const auto [level, slope] = cost.line_of(first, end, c);
      for (std::size_t t = first; t < end; ++t) {
        const double residual = rows(t, c) - level - slope * static_cast<double>(t - first);
        squares += residual * residual;
        products += residual * last;
        last = residual;
      }
    }
  }
  const double correlation =
      squares > 0 ? std::clamp(products / squares, 0.0, kHighestCorrelation) : 0;
  return squares / static_cast<double>(rows.flat().size()) * (1 + correlation) / (1 - correlation);
}

struct MoveFit {
  Changes changes;
  /// The variance by which they were judged, times the logarithm of the rows.
  double unit = 0;
};

/// A change pays the unit once for each column's level and twice for its place, as in the BIC.
MoveFit fit_moves(const Engine& engine, const Matrix& rows, double strictness) {
  constexpr int kMostRounds = 10;
  constexpr double kSettledRatio = 1.05;
  MoveFit fit;
  double variance = 1;
  for (int round = 0; round < kMostRounds; ++round) {
    fit.unit = strictness * variance * std::log(static_cast<double>(rows.rows()));
    const LineCost cost(rows.view(), {.slope_penalty = fit.unit});
    const double penalty = static_cast<double>(2 + rows.columns) * fit.unit;
    fit.changes = exact_changes(cost, {.penalty = penalty, .min_segment = 2, .engine = &engine});
    const double measured = long_run_variance_of(cost, rows.view(), fit.changes);
    if (fit.changes.empty() || measured < kSettledRatio * variance) break;
    variance = measured;
  }
  return fit;
}

/// Moves a change to its best row within `reach`, and describes it.
DescribedChange described_move(const Columns& columns, Split split, std::size_t reach,
                               LineModel model, double strength) {
  std::vector<double> deviances(split.size());
  std::vector<double> gains;
  double jumps = 0;
  double bends = 0;
  double squares = 0;
  const RowRange near = {split.before() - std::min(reach, split.before() - 1),
                         split.before() + std::min(reach + 1, split.after())};
  for (const Background* column : columns) {
    const LineCost cost(column->without_season().subspan(split.first, split.size()), model);
    for (std::size_t i = 1; i < split.size(); ++i)
      deviances[i] += cost.of(0, i) + cost.of(i, split.size());
    const double left = cost.of(0, split.before()) + cost.of(split.before(), split.size());
    gains.push_back(cost.of(0, split.size()) - left);
    squares += left;
    const FittedLine before = cost.line_of(0, split.before());
    const FittedLine after = cost.line_of(split.before(), split.size());
    jumps += std::pow(
        after.level - before.level - before.slope * static_cast<double>(split.before()), 2);
    bends +=
        std::pow((after.slope - before.slope) * static_cast<double>(split.shorter_side()) / 2, 2);
  }
  const std::size_t best =
      std::min_element(&deviances[near.first], deviances.data() + near.end) - deviances.data();
  // The residuals are far from independent, so a side counts as only so many values.
  constexpr double kIndependentValues = 20;
  const double unit = std::max(squares / (kIndependentValues * static_cast<double>(columns.size())),
                               least_noise_variance(split.size()));
  for (double& deviance : deviances) deviance /= unit;
  const RowRange interval = likely_rows(deviances, {1, split.size()}, best);
  return {{split.first + best, strength},
          {.kind = jumps >= bends ? ChangeKind::kLevel : ChangeKind::kTrend,
           .columns = leading_columns(columns, gains),
           .earliest = split.first + interval.first,
           .latest = split.first + interval.end - 1}};
}

}  // namespace

DescribedChanges large_moves_in(Engine& engine, const Columns& columns,
                                const MethodOptions& options) {
  const std::size_t rows = columns.front()->values.size();
  const std::size_t block = (rows + kPointsInPicture - 1) / kPointsInPicture;
  const Matrix picture = picture_of(columns, block);
  const MoveFit fit = fit_moves(engine, picture, options.strictness);
  if (fit.changes.empty()) return {};
  // A random walk makes large moves too, so only the tests can say how surprising one is.
  const std::vector<Background> backgrounds = backgrounds_of(engine, picture);
  const std::vector<double> p_values = p_values_of(engine, all_of(backgrounds), fit.changes);
  const LineModel model = {.slope_penalty = fit.unit * static_cast<double>(block)};
  DescribedChanges moves;
  for (std::size_t i = 0; i < fit.changes.size(); ++i) {
    const std::size_t first = i > 0 ? moves.back().change.index : 0;
    const std::size_t end = i + 1 < fit.changes.size() ? fit.changes[i + 1].index * block : rows;
    moves.push_back(described_move(columns, {first, fit.changes[i].index * block, end}, block - 1,
                                   model, fit.changes[i].strength));
    moves.back().description.p_value = p_values[i];
  }
  return moves;
}

}  // namespace shiftbench
