#include "shiftbench/detect/streams/ranks/fits.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include "shiftbench/detect/background/whitening.hpp"

namespace shiftbench::live {
namespace {

double dot_product(std::span<const double> a, std::span<const double> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

/// The likelihood alone would take two adjacent events, or a few loud rows, for autocorrelation.
bool is_autocorrelated(std::span<const double> residuals, std::size_t most_lags) {
  constexpr std::size_t kTestedLags = 3;
  const double needed = std::log(static_cast<double>(residuals.size()));
  for (std::size_t lag = 1; lag <= std::min(most_lags, kTestedLags); ++lag) {
    if (robust_chi_squared(residuals.subspan(lag), residuals) > needed) return true;
  }
  return false;
}

/// Levinson's recursion.
void add_lag(std::vector<double>& coefficients, double reflection) {
  const std::vector<double> reversed(coefficients.rbegin(), coefficients.rend());
  for (std::size_t i = 0; i < reversed.size(); ++i) coefficients[i] -= reflection * reversed[i];
  coefficients.push_back(reflection);
}

}  // namespace

std::vector<double> winsorised(std::span<const double> values) {
  constexpr std::size_t kRowsPerOutlier = 500;
  const auto outliers = static_cast<std::ptrdiff_t>(1 + values.size() / kRowsPerOutlier);
  std::vector<double> ends(outliers + 1);
  std::ranges::partial_sort_copy(values, ends);
  const double low = ends.back();
  std::ranges::partial_sort_copy(values, ends, std::greater());
  const double high = ends.back();
  const double reach = (high - low) / 2;
  std::vector<double> limited(values.begin(), values.end());
  for (double& value : limited) value = std::clamp(value, low - reach, high + reach);
  return limited;
}

double rounding_error_of(std::span<const double> values) {
  /// What the fits lose, and what a number loses by being printed with 15 digits.
  constexpr double kShareOfRange = 1e-9;
  constexpr double kShareOfSize = 1e-14;
  /// Its square is still a normal number.
  constexpr double kLeast = 1e-150;
  const auto [low, high] = std::ranges::minmax(values);
  return std::max({kShareOfRange * (high - low), kShareOfSize * std::max(-low, high), kLeast});
}

GroupFit fit_groups(std::span<const double> values, std::span<const std::size_t> group_of_row,
                    bool has_slope) {
  struct Centre {
    double count = 0;
    double row = 0;
    double value = 0;
  };
  // Values are measured from the first, so that a large offset costs no precision.
  const double origin = values.front();
  std::vector<Centre> centres(std::ranges::max(group_of_row) + 1);
  for (std::size_t t = 0; t < values.size(); ++t) {
    Centre& centre = centres[group_of_row[t]];
    centre.count += 1;
    centre.row += static_cast<double>(t);
    centre.value += values[t] - origin;
  }
  for (Centre& centre : centres) {
    centre.row /= centre.count;
    centre.value /= centre.count;
  }

  GroupFit fit = {.residuals = std::vector<double>(values.size())};
  std::vector<double> times(values.size());
  for (std::size_t t = 0; t < values.size(); ++t) {
    const Centre& centre = centres[group_of_row[t]];
    times[t] = static_cast<double>(t) - centre.row;
    fit.residuals[t] = values[t] - origin - centre.value;
  }
  if (has_slope) {
    fit.slope = dot_product(times, fit.residuals) / dot_product(times, times);
    for (std::size_t t = 0; t < values.size(); ++t) fit.residuals[t] -= fit.slope * times[t];
  }
  for (const Centre& centre : centres)
    fit.levels.push_back(origin + centre.value - fit.slope * centre.row);
  return fit;
}

GroupFit fit_baseline(std::span<const double> values, bool has_slope) {
  const auto rows = static_cast<double>(values.size());
  GroupFit fit = {.residuals = {values.begin(), values.end()}};
  for (double& residual : fit.residuals) residual -= values.front();
  const double mean = std::reduce(fit.residuals.begin(), fit.residuals.end()) / rows;
  const double middle = (rows - 1) / 2;
  double time = -middle;
  if (has_slope) {
    double moment = 0;
    for (const double residual : fit.residuals) moment += time++ * (residual - mean);
    fit.slope = 12 * moment / (rows * (rows * rows - 1));
  }
  time = -middle;
  for (double& residual : fit.residuals) residual -= mean + fit.slope * time++;
  fit.levels = {values.front() + mean - fit.slope * middle};
  return fit;
}

std::vector<std::size_t> segments_between(std::span<const std::size_t> steps, std::size_t rows) {
  std::vector<std::size_t> segments;
  for (std::size_t i = 0; i < steps.size(); ++i) segments.resize(steps[i], i);
  segments.resize(rows, steps.size());
  return segments;
}

// From left to right, each segment joins the one before it unless their levels differ enough.
std::vector<std::size_t> worthwhile_steps(std::span<const double> values,
                                          std::span<const std::size_t> steps, double step_cost) {
  if (steps.empty()) return {};
  const GroupFit fit =
      fit_groups(values, segments_between(steps, values.size()), /*has_slope=*/true);
  const double needed = step_cost * mean_square_of(fit.residuals);
  std::vector<std::size_t> kept;
  double level = fit.levels[0];
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const std::size_t end = i + 1 < steps.size() ? steps[i + 1] : values.size();
    const auto before = static_cast<double>(steps[i] - (kept.empty() ? 0 : kept.back()));
    const auto after = static_cast<double>(end - steps[i]);
    const double rise = fit.levels[i + 1] - level;
    const double share_after = after / (before + after);
    const bool is_kept = rise * rise * before * share_after > needed;
    if (is_kept) kept.push_back(steps[i]);
    level += is_kept ? rise : share_after * rise;
  }
  return kept;
}

double robust_chi_squared(std::span<const double> a, std::span<const double> b) {
  const double size = std::sqrt(mean_square_of(a)) * std::sqrt(mean_square_of(b));
  if (!std::isnormal(size)) return 0;
  const double unit = 1 / size;
  double sum = 0;
  double squares = 0;
  for (std::size_t t = 0; t < a.size(); ++t) {
    const double product = a[t] * b[t] * unit;
    sum += product;
    squares += product * product;
  }
  return squares > 0 ? sum * sum / squares : 0;
}

double white_noise_cost(double variance, std::size_t rows, double rounding_error) {
  return static_cast<double>(rows) * std::log(std::max(variance, rounding_error * rounding_error));
}

NoiseFit fit_noise(std::span<const double> residuals, double rounding_error) {
  constexpr std::size_t kMostLags = 32;
  constexpr std::size_t kRowsPerLag = 8;
  /// The search ends after so many lags that did not pay.
  constexpr std::size_t kPatience = 4;
  /// Near Akaike's 2. A missing lag raises false alarms, and a needless one costs next to nothing.
  constexpr double kCostOfLag = 3;
  const std::size_t rows = residuals.size();
  NoiseFit best = {.cost = white_noise_cost(mean_square_of(residuals), rows, rounding_error)};
  const std::size_t most_lags = std::min(kMostLags, rows / kRowsPerLag);
  if (!is_autocorrelated(residuals, most_lags)) return best;

  std::vector<double> forward(residuals.begin(), residuals.end());
  std::vector<double> backward = forward;
  std::vector<double> coefficients;
  for (std::size_t lags = 1; lags <= std::min(most_lags, best.coefficients.size() + kPatience);
       ++lags) {
    const std::span<double> later = std::span(forward).subspan(lags);
    const std::span<double> earlier = std::span(backward).first(later.size());
    const double variance = (mean_square_of(later) + mean_square_of(earlier)) / 2;
    if (variance <= rounding_error * rounding_error) break;
    const double covariance = dot_product(later, earlier) / static_cast<double>(later.size());
    const double reflection = covariance / variance;
    for (std::size_t t = 0; t < later.size(); ++t) {
      const double error = later[t];
      later[t] -= reflection * earlier[t];
      earlier[t] -= reflection * error;
    }
    add_lag(coefficients, reflection);
    const double cost =
        white_noise_cost(variance * (1 - reflection * reflection), rows, rounding_error) +
        std::log(static_cast<double>(rows)) + kCostOfLag * static_cast<double>(lags - 1);
    if (cost < best.cost) best = {coefficients, cost};
  }
  return best;
}

}  // namespace shiftbench::live
