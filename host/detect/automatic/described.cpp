#include "shiftbench/detect/automatic/described.hpp"

#include <algorithm>

#include "shiftbench/core/statistics.hpp"
#include "shiftbench/detect/automatic/coarse.hpp"
#include "shiftbench/detect/automatic/flat_stretches.hpp"
#include "shiftbench/detect/automatic/large_moves.hpp"
#include "shiftbench/detect/automatic/transitions.hpp"
#include "shiftbench/detect/evidence/elimination.hpp"
#include "shiftbench/detect/waveforms/waveforms.hpp"

namespace shiftbench {
namespace {

/// Whether a column is short, and moves in ways that it has too few rows to describe.
bool wanders_briefly(const Background& column) {
  /// So many rows show whether a column is a plain random walk or autoregression.
  constexpr std::size_t kRowsOfDescription = 200;
  /// Shorter lines trace a curve.
  constexpr std::size_t kRowsOfTrend = 100;
  const std::size_t rows = column.values.size();
  const MeanFit& fit = column.fit;
  if (rows > kPointsInPicture || column.is_noiseless()) return false;
  const bool has_plain_trends = fit.has_white_noise() && rows >= kRowsOfTrend * fit.changes.size();
  const bool is_traced_by_lines = fit.slopes > 1 && fit.is_made_of_lines() && !has_plain_trends;
  if (!column.wanders() && !is_traced_by_lines) return false;
  const bool is_plain =
      fit.filter.size() <= 2 && fit.changes.size() + column.noise_changes.size() <= 1;
  return !is_plain || rows < kRowsOfDescription;
}

/// Whether a column that passes for a random walk rests most of the time, and then moves far.
bool moves_in_fits(const Background* column) {
  constexpr std::size_t kBlocks = 100;
  /// The median of the squared steps between blocks over their mean. It is 0.45 in a random walk.
  constexpr double kLeastRatio = 0.08;
  const std::span<const double> values = column->without_season();
  if (!column->wanders() || values.size() < kBlocks) return false;
  std::vector<double> squares =
      under_filter(block_means_of(values, values.size() / kBlocks), kDifference);
  const double mean = mean_square_of(squares);
  for (double& square : squares) square *= square;
  return median(squares) < kLeastRatio * mean;
}

/// Whether a column switches back and forth at a steady pace, as a thermostat does. It is then
/// unlike itself half a cycle later, and like itself a whole cycle later.
bool switches_steadily(const Background& column) {
  constexpr std::size_t kLeastSwitches = 16;
  constexpr double kLeastRebound = 0.3;
  constexpr std::size_t kTriedLags = 16;
  const std::size_t switches = column.fit.changes.size();
  if (switches < kLeastSwitches) return false;
  const std::span<const double> values = column.values;
  const auto correlation_at = [&](std::size_t lag) {
    return sum_of_products(values.subspan(lag), values) / static_cast<double>(values.size());
  };
  for (std::size_t i = 1; i <= kTriedLags; ++i) {
    const std::size_t half_cycle = 2 * i * values.size() / (kTriedLags * switches);
    if (correlation_at(2 * half_cycle) - correlation_at(half_cycle) > kLeastRebound) return true;
  }
  return false;
}

/// Whether a column goes one way only, apart from a few corrections.
bool is_running_total(const Background& column) {
  constexpr double kLeastNetShare = 0.9;
  const std::vector<double>& values = column.values;
  double distance = 0;
  for (std::size_t t = 1; t < values.size(); ++t) distance += std::abs(values[t] - values[t - 1]);
  return std::abs(values.back() - values.front()) >= kLeastNetShare * distance;
}

/// Whether the season leaves so little that the waveform cannot have changed. The neighbours of
/// exact cycles are those of nearly equal phase, whose times have a pattern of their own.
bool is_all_season(const Background& column) {
  constexpr double kMostVariance = 1e-3;
  return column.cycles > 0 && mean_square_of(column.without_season()) < kMostVariance;
}

/// The columns of each search.
struct Assignment {
  explicit Assignment(const std::vector<Background>& backgrounds) : all(all_of(backgrounds)) {
    const bool is_wandering = std::ranges::all_of(backgrounds, wanders_briefly);
    // Such a column's switches are the news, unless other columns have something else to tell.
    const bool has_other_news = !std::ranges::all_of(backgrounds, switches_steadily);
    for (const Background& column : backgrounds) {
      if (column.is_regular && !is_wandering && !(has_other_news && switches_steadily(column)))
        tested.push_back(&column);
      // Each stretch of a running total is a ramp, whose waveform and spread tell nothing.
      if (is_running_total(column) || is_all_season(column)) continue;
      const bool has_pattern = !column.is_regular || column.cycles > 0;
      if (has_pattern) patterned.push_back(&column);
      if (has_pattern || column.wanders()) averaged.push_back(&column);
    }
  }

  /// Whether some column escapes its description.
  bool is_rough() const {
    return tested.size() < all.size() || std::ranges::any_of(all, moves_in_fits);
  }

  Columns all;
  Columns tested;
  Columns patterned;
  Columns averaged;
};

/// A real recording departs a little from any description, everywhere. So where the description is
/// in doubt, a change must also be halfway, in ratio, to the strongest that its search has found.
DescribedChanges prominent(DescribedChanges changes) {
  double strongest = 1;
  for (const DescribedChange& found : changes)
    strongest = std::max(strongest, found.change.strength);
  const double least = std::sqrt(strongest);
  std::erase_if(changes,
                [&](const DescribedChange& found) { return found.change.strength < least; });
  return changes;
}

/// A long series can show that its large moves are those of a random walk, unless it rests between.
DescribedChanges marked_moves(Engine& engine, const Columns& columns,
                              const MethodOptions& options) {
  constexpr double kSureByChance = 0.999;
  DescribedChanges moves = prominent(large_moves_in(engine, columns, options));
  if (columns.front()->values.size() <= kPointsInPicture ||
      std::ranges::any_of(columns, moves_in_fits))
    return moves;
  std::erase_if(
      moves, [](const DescribedChange& move) { return move.description.p_value > kSureByChance; });
  return moves;
}

/// Changes that different searches find within so many rows are one.
std::size_t gap_between_searches(std::size_t rows) {
  constexpr double kShareOfRows = 0.03;
  return std::max(static_cast<std::size_t>(kShareOfRows * static_cast<double>(rows)), kShortestGap);
}

}  // namespace

DescribedChanges described_changes(Engine& engine, const Matrix& series,
                                   const MethodOptions& options, Extent extent) {
  if (series.rows() < kLeastRowsToSearch) return {};
  const std::vector<Background> backgrounds = backgrounds_of(engine, series);
  const Assignment columns(backgrounds);
  const bool is_rough = columns.is_rough();
  const DescribedChanges tested = with_transitions_joined(
      tested_changes(engine, columns.tested, options, Tests::kAll), columns.tested);
  std::vector<DescribedChanges> found = {is_rough ? prominent(tested) : tested};
  found.push_back(prominent(coarse_changes_in(engine, columns.averaged, options)));
  if (is_rough && extent == Extent::kWholeSeries)
    found.push_back(marked_moves(engine, columns.all, options));
  found.push_back(waveform_changes_in(engine, columns.patterned, options));
  for (const Background* column : columns.patterned)
    found.push_back(flat_stretches_in(*column, options));
  return distinct_changes(found, gap_between_searches(series.rows()));
}

}  // namespace shiftbench
