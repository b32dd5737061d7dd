#include "shiftbench/methods/series.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace shiftbench {
namespace {

void scale_column(std::vector<double>& column, bool standardise) {
  const auto [low, high] = std::ranges::minmax(column);
  for (double& value : column) value = high > low ? (value - low) / (high - low) : 0;
  if (!standardise || high == low) return;
  const auto count = static_cast<double>(column.size());
  const double mean = std::accumulate(column.begin(), column.end(), 0.0) / count;
  for (double& value : column) value -= mean;
  const double squares = std::inner_product(column.begin(), column.end(), column.begin(), 0.0);
  for (double& value : column) value /= std::sqrt(squares / (count - 1));
}

}  // namespace

Matrix scaled(Matrix samples, std::string_view how) {
  if (how == "none") return samples;
  std::vector<double> column(samples.rows());
  for (std::size_t c = 0; c < samples.columns; ++c) {
    for (std::size_t r = 0; r < column.size(); ++r)
      column[r] = samples.values[r * samples.columns + c];
    scale_column(column, how == "std");
    for (std::size_t r = 0; r < column.size(); ++r)
      samples.values[r * samples.columns + c] = column[r];
  }
  return samples;
}

std::vector<double> smoothed(const std::vector<double>& values, std::size_t width) {
  const std::size_t reach = width / 2;
  std::vector<double> means(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t first = i - std::min(i, reach);
    const std::size_t count = std::min(values.size(), i + reach + 1) - first;
    means[i] =
        std::accumulate(&values[first], &values[first] + count, 0.0) / static_cast<double>(count);
  }
  return means;
}

}  // namespace shiftbench
