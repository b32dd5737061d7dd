#include "shiftbench/detect/prepare.hpp"

#include <algorithm>
#include <array>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/statistics.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

/// The least step between neighbours that is not 0. An event or a count of 1 is then no outlier.
double resolution_of(std::span<const double> column) {
  double least = HUGE_VAL;
  for (std::size_t t = 1; t < column.size(); ++t) {
    if (column[t] != column[t - 1]) least = std::min(least, std::abs(column[t] - column[t - 1]));
  }
  return least;
}

}  // namespace

Table table_of(MatrixView rows, const std::vector<std::string>& names) {
  if (rows.columns > kMaxColumns) {
    refuse("x has {} columns, and the limit is {}; time runs down the rows", rows.columns,
           kMaxColumns);
  }
  if (rows.flat().empty()) refuse("x is empty");
  Table table;
  for (std::size_t c = 0; c < rows.columns; ++c) {
    Column& column = table.columns.emplace_back(Column{names.empty() ? "" : names.at(c)});
    for (std::size_t row = 0; row < rows.rows; ++row)
      column.add_number(rows(row, c), [&] { return fmt::format("x[{}]", row); });
    if (names.empty()) table.x.push_back(c);
  }
  return table;
}

Matrix standardised(const Matrix& series) {
  const Matrix all = scaled(series.view(), Scaling::kStandard);
  std::vector<std::size_t> varying;
  for (std::size_t column = 0; column < all.columns; ++column) {
    // A constant column has been scaled to zeros.
    if (std::ranges::max(column_of(all, column)) > 0) varying.push_back(column);
  }
  return varying.empty() ? Matrix() : columns_of(all, varying);
}

double noise_level(std::span<const double> column) {
  // Quantiles of |x[t] - x[t - 1]| for standard normal x, which are sqrt(2) times those of |x|.
  constexpr double kMedianStep = 0.9539;
  constexpr double kUpperQuartileStep = 1.6268;
  constexpr double kUpperDecileStep = 2.3262;
  if (column.size() < 2) return 0;
  std::vector<double> steps;
  for (std::size_t t = 1; t < column.size(); ++t)
    steps.push_back(std::abs(column[t] - column[t - 1]));
  // The upper quantiles serve coarsely rounded data, whose median step is 0.
  return std::max({quantile(steps, 0.5) / kMedianStep, quantile(steps, 0.75) / kUpperQuartileStep,
                   quantile(steps, 0.9) / kUpperDecileStep});
}

Matrix without_spikes(Matrix series) {
  constexpr std::size_t kReach = 2;
  constexpr std::size_t kWidth = 2 * kReach + 1;
  /// A spike lies this many noise levels, plus the local spread, from the local median.
  constexpr double kSpikeHeight = 4;
  if (series.rows() < 2 * kWidth) return series;
  for (std::size_t c = 0; c < series.columns; ++c) {
    const std::vector<double> column = column_of(series, c);
    const double limit = kSpikeHeight * std::max(noise_level(column), resolution_of(column));
    for (std::size_t t = 0; t < column.size(); ++t) {
      const std::size_t centre = std::clamp(t, kReach, column.size() - 1 - kReach);
      std::array<double, kWidth> around{};
      std::copy_n(&column[centre - kReach], kWidth, around.begin());
      if (std::ranges::max(around) - std::ranges::min(around) <= limit) continue;
      std::ranges::sort(around);
      const double local_median = around[kReach];
      const double local_spread = around[kReach + 1] - around[kReach - 1];
      if (std::abs(column[t] - local_median) > limit + local_spread)
        series.values[t * series.columns + c] = local_median;
    }
  }
  return series;
}

}  // namespace shiftbench
