// Describes what a column does where nothing changes: its seasons, its trend, its autocorrelation
// or unit root, its tails and whether it takes few values. It then checks that description. If the
// noise that is left has a pattern, the column is irregular, and tests that assume the description
// would find changes everywhere.
#pragma once

#include <vector>

#include "shiftbench/detect/background/changing_noise.hpp"
#include "shiftbench/detect/background/mean_fit.hpp"
#include "shiftbench/detect/background/tails.hpp"

namespace shiftbench {

struct Background {
  /// Its place among the columns of the series.
  std::size_t column = 0;
  /// The column, standardised and without lone outliers.
  std::vector<double> values;
  /// Those less their seasons and any smooth curve.
  std::vector<double> adjusted;
  /// Those less their seasons alone. It is empty unless there is a curve.
  std::vector<double> with_curve;
  /// The cycles of its slowest season, or 0.
  double cycles = 0;
  /// Whether a row often repeats the last, as counts, events and coarse readings do.
  bool has_ties = false;
  /// Whether it had more lone outliers than light tails give.
  bool has_spikes = false;
  /// Of `adjusted`. A long column that is irregular may lack it, and all that follows.
  MeanFit fit;
  /// The normal scores of the noise.
  std::vector<double> scores;
  /// Where its variance or autocorrelation may change.
  Changes noise_changes;
  /// Whether it has noise whose variance could change. Rare events have none beside their rate.
  bool has_noise = true;
  /// Whether its variance wanders, as that of prices does.
  bool has_bursts = false;
  bool is_regular = true;

  std::span<const double> without_season() const {
    return with_curve.empty() ? adjusted : with_curve;
  }
  bool is_noiseless() const { return fit.variance <= least_noise_variance(values.size()); }
  /// Whether it is nearer to a random walk than to noise around a level.
  bool wanders() const;
  /// Whether it has no trend, season or unit root.
  bool has_levels_only() const {
    return !fit.has_unit_root() && !fit.has_slopes() && cycles == 0 && with_curve.empty();
  }
};

/// Some of a series' columns, in order.
using Columns = std::vector<const Background*>;

Columns all_of(const std::vector<Background>& backgrounds);
/// The fewest groups of neighbours that are at most so wide, of nearly equal widths.
std::vector<Columns> groups_of(const Columns& columns, std::size_t widest);

/// A constant column has none.
std::vector<Background> backgrounds_of(Engine& engine, const Matrix& series);

}  // namespace shiftbench
