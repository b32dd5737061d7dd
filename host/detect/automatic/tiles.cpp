#include "shiftbench/detect/automatic/tiles.hpp"

#include <algorithm>
#include <cmath>

#include "shiftbench/detect/evidence/scale.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t kLongestTile = 48'000;
/// A tile reaches so many rows past those for which it answers.
constexpr std::size_t kTileMargin = 3000;
/// Each view has the means of so many rows of the view before.
constexpr std::size_t kCoarsening = 16;

struct Tile {
  /// The rows of the series that are averaged to one.
  std::size_t coarseness = 1;
  RowRange rows;
  /// It answers for the changes in these rows.
  RowRange own_rows;
};

/// The finest view's first, and last a single tile for the whole series.
std::vector<Tile> tiles_of(std::size_t rows) {
  std::vector<Tile> tiles;
  std::size_t coarseness = 1;
  for (; rows > kLongestTile * coarseness; coarseness *= kCoarsening) {
    const std::size_t margin = kTileMargin * coarseness;
    const std::size_t longest_stride = kLongestTile * coarseness - 2 * margin;
    const std::size_t inner = rows - 2 * margin;
    const std::size_t count = (inner + longest_stride - 1) / longest_stride;
    for (std::size_t i = 0; i < count; ++i) {
      const RowRange own = {margin + i * inner / count, margin + (i + 1) * inner / count};
      tiles.push_back({coarseness, {own.first - margin, own.end + margin}, own});
    }
    tiles[tiles.size() - count].own_rows.first = 0;
    tiles.back().own_rows.end = rows;
  }
  tiles.push_back({coarseness, {0, rows}, {0, rows}});
  return tiles;
}

Matrix view_of(const Matrix& series, const Tile& tile) {
  const std::size_t width = series.columns;
  const std::size_t rows = tile.rows.size() / tile.coarseness;
  const double weight = 1 / static_cast<double>(tile.coarseness);
  Matrix view(std::vector<double>(rows * width), width);
  const double* value = &series.values[tile.rows.first * width];
  for (std::size_t t = 0; t < rows; ++t) {
    for (std::size_t part = 0; part < tile.coarseness; ++part) {
      for (std::size_t c = 0; c < width; ++c) view.values[t * width + c] += weight * *value++;
    }
  }
  return view;
}

/// Tells a tile's changes of the whole series, in which there are so many `tiles`.
void place_in_series(DescribedChanges& changes, const Tile& tile, std::size_t tiles) {
  const auto row_of = [&](std::size_t row) { return tile.rows.first + row * tile.coarseness; };
  for (auto& [change, description] : changes) {
    change.index = row_of(change.index);
    description.earliest = row_of(description.earliest) - (tile.coarseness - 1);
    description.latest = row_of(description.latest) + (tile.coarseness - 1);
    description.p_value = p_value_among(tiles, description.p_value);
  }
  // Two tiles may place one change on either side of their border, so both keep what is near it.
  const std::size_t slack = kTileMargin * tile.coarseness / 2;
  std::erase_if(changes, [&](const DescribedChange& found) {
    return found.change.index + slack < tile.own_rows.first ||
           found.change.index >= tile.own_rows.end + slack;
  });
}

/// A finer view places a change better, and sees all that is near another.
void add_where_alone(const DescribedChanges& coarser, std::size_t coarseness,
                     DescribedChanges& finer) {
  const std::size_t reach = kTileMargin * coarseness / kCoarsening;
  const auto row_of = [](const DescribedChange& found) { return found.change.index; };
  for (const DescribedChange& found : coarser) {
    const std::size_t first = std::min<std::size_t>(found.description.earliest,
                                                    row_of(found) - std::min(reach, row_of(found)));
    const std::size_t last = std::max<std::size_t>(found.description.latest, row_of(found) + reach);
    const auto next = std::ranges::lower_bound(finer, first, {}, row_of);
    if (next == finer.end() || row_of(*next) > last) finer.insert(next, found);
  }
}

}  // namespace

DescribedChanges changes_in_tiles(Engine& engine, const Matrix& series,
                                  const MethodOptions& options, Extent extent) {
  const std::vector<Tile> tiles = tiles_of(series.rows());
  if (tiles.size() == 1) return described_changes(engine, series, options, extent);

  MethodOptions shared = options;
  shared.false_alarm_rate /= static_cast<double>(tiles.size());
  std::vector<DescribedChanges> found(tiles.size());
  engine.for_each(tiles.size(), [&](Engine& own, std::size_t i) {
    const Extent own_extent = i + 1 == tiles.size() ? extent : Extent::kPart;
    found[i] = described_changes(own, view_of(series, tiles[i]), shared, own_extent);
    place_in_series(found[i], tiles[i], tiles.size());
  });

  DescribedChanges changes;
  std::vector<DescribedChanges> of_view;
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    of_view.push_back(std::move(found[i]));
    if (tiles[i].own_rows.end < series.rows()) continue;
    DescribedChanges distinct = distinct_changes(of_view, kShortestGap * tiles[i].coarseness);
    of_view.clear();
    if (changes.empty()) {
      changes = std::move(distinct);
    } else {
      add_where_alone(distinct, tiles[i].coarseness, changes);
    }
  }
  return changes;
}

}  // namespace shiftbench
