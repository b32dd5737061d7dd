#include "shiftbench/detect/automatic/pieces.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "shiftbench/detect/automatic/tiles.hpp"
#include "shiftbench/detect/background/background.hpp"
#include "shiftbench/detect/evidence/scale.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

/// More cuts than this are a feature of the series, and would leave pieces too short to describe.
constexpr std::size_t kMostCuts = 12;

/// The rows at which a column jumps, and by how many noise levels.
std::map<std::size_t, double> giant_jumps_of(const std::vector<double>& raw) {
  constexpr double kLeastHeight = 300;
  constexpr std::size_t kLeastRows = 30;
  if (raw.size() < kLeastRows) return {};
  const double noise = noise_level(raw);
  if (noise == 0 || std::ranges::max(raw) - std::ranges::min(raw) < kLeastHeight * noise) return {};
  const std::vector<double> values = without_spikes(Matrix(raw)).values;
  std::map<std::size_t, double> jumps;
  for (std::size_t t = 1; t < values.size() && jumps.size() <= kMostCuts; ++t) {
    const double height = std::abs(values[t] - values[t - 1]) / noise;
    if (height >= kLeastHeight) jumps[t] = height;
  }
  // Jumps in neighbouring rows are a steep slope or a loud stretch.
  const bool are_apart = std::ranges::none_of(jumps, [&](const auto& jump) {
    return jumps.contains(jump.first + 1) || jumps.contains(jump.first + 2);
  });
  if (!are_apart || jumps.size() > kMostCuts) jumps.clear();
  return jumps;
}

DescribedChanges giant_jumps_in(const Matrix& series, const MethodOptions& options) {
  /// Keeps a strength finite, whatever the values are.
  constexpr double kGreatestHeight = 1e9;
  const EvidenceScale scale(series.rows(), options);
  std::vector<DescribedChanges> of_columns(series.columns);
  for (std::size_t c = 0; c < series.columns; ++c) {
    for (const auto& [row, height] : giant_jumps_of(column_of(series, c))) {
      // The difference of two rows has twice the variance of the noise.
      const double surprise =
          chi_square_surprise(std::pow(std::min(height, kGreatestHeight), 2) / 2, 1);
      if (surprise < scale.threshold()) continue;
      of_columns[c].push_back({{row, scale.strength_of(surprise)},
                               {ChangeKind::kLevel, {c}, row, row, scale.p_value_of(surprise)}});
    }
  }
  return distinct_changes(of_columns, 0);
}

Matrix rows_in(const Matrix& series, RowRange range) {
  const std::span values = series.view().slice(range.first, range.size()).flat();
  return Matrix({values.begin(), values.end()}, series.columns);
}

std::vector<RowRange> ranges_between(const std::set<std::size_t>& cuts, std::size_t rows) {
  std::vector<RowRange> ranges = {{0, rows}};
  for (const std::size_t cut : cuts) {
    ranges.back().end = cut;
    ranges.push_back({cut, rows});
  }
  return ranges;
}

/// Gaps that are to be cut, and the least rows of a piece in which a season can then be found.
struct GapCuts {
  std::set<std::size_t> rows;
  std::size_t shortest_piece = 0;
};

/// There are none unless the longest stretch between gaps has a season, a trend or a unit root.
GapCuts gap_cuts_of(Engine& engine, const Matrix& series, RowList row_numbers) {
  constexpr std::size_t kShortestGapToCut = 5;
  constexpr std::size_t kLongestExcerpt = 20'000;
  constexpr double kLeastCycles = 4;
  GapCuts cuts;
  for (std::size_t t = 1; t < row_numbers.size(); ++t) {
    if (row_numbers[t] - row_numbers[t - 1] > kShortestGapToCut) cuts.rows.insert(t);
  }
  if (cuts.rows.empty() || cuts.rows.size() > kMostCuts) return {};
  RowRange longest =
      std::ranges::max(ranges_between(cuts.rows, series.rows()), {}, &RowRange::size);
  longest.end = std::min(longest.end, longest.first + kLongestExcerpt);
  if (longest.size() < kLeastRowsToSearch) return {};

  bool is_broken = false;
  for (const Background& column : backgrounds_of(engine, rows_in(series, longest))) {
    is_broken = is_broken || !column.has_levels_only();
    if (column.cycles == 0) continue;
    const double period = static_cast<double>(longest.size()) / column.cycles;
    cuts.shortest_piece =
        std::max(cuts.shortest_piece,
                 std::min(static_cast<std::size_t>(kLeastCycles * period), longest.size()));
  }
  return is_broken ? cuts : GapCuts();
}

}  // namespace

DescribedChanges changes_in_pieces(Engine& engine, const Matrix& series, RowList row_numbers,
                                   const MethodOptions& options) {
  DescribedChanges changes = giant_jumps_in(series, options);
  GapCuts cuts = gap_cuts_of(engine, series, row_numbers);
  for (const DescribedChange& jump : changes) cuts.rows.insert(jump.change.index);
  if (cuts.rows.empty()) return changes_in_tiles(engine, series, options, Extent::kWholeSeries);

  const std::vector<RowRange> pieces = ranges_between(cuts.rows, series.rows());
  MethodOptions shared = options;
  shared.false_alarm_rate /= static_cast<double>(pieces.size());
  for (const RowRange piece : pieces) {
    if (piece.size() < cuts.shortest_piece) continue;
    for (DescribedChange& found :
         changes_in_tiles(engine, rows_in(series, piece), shared, Extent::kPart)) {
      found.change.index += piece.first;
      found.description.earliest += piece.first;
      found.description.latest += piece.first;
      found.description.p_value = p_value_among(pieces.size(), found.description.p_value);
      changes.push_back(std::move(found));
    }
  }
  std::ranges::sort(changes, {}, [](const DescribedChange& found) { return found.change.index; });
  return changes;
}

}  // namespace shiftbench
