#include "shiftbench/detect/streams/ranks/dynamics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "shiftbench/detect/background/tails.hpp"
#include "shiftbench/detect/background/whitening.hpp"
#include "shiftbench/detect/searches/binary.hpp"
#include "shiftbench/detect/streams/ranks/fits.hpp"

namespace shiftbench::live {
namespace {

/// Winsorised, and with each lone spike replaced by its neighbour. Spikes would pass for white
/// noise, and hide the autocorrelation of the rest.
std::vector<double> despiked(std::span<const double> values) {
  /// In mean steps between rows. For white Gaussian noise that is 6.8 deviations.
  constexpr double kSpikeHeight = 6;
  std::vector<double> clean = winsorised(values);
  // Of sparse events only the adjacent ones would be left, and would pass for autocorrelation.
  if (repeated_share(clean) > 0.5) return clean;
  double steps = 0;
  for (std::size_t t = 1; t < clean.size(); ++t) steps += std::abs(clean[t] - clean[t - 1]);
  const double limit = kSpikeHeight * steps / static_cast<double>(clean.size());
  for (std::size_t t = 1; t + 1 < clean.size(); ++t) {
    const auto [low, high] = std::minmax(clean[t - 1], clean[t + 1]);
    if (clean[t] > high + limit || clean[t] < low - limit) clean[t] = std::midpoint(low, high);
  }
  return clean;
}

/// The row of the step that explains most of some residuals, if it takes more than `least_gain` off
/// their sum of squares.
std::optional<std::size_t> best_step(std::span<const double> residuals, double least_gain) {
  std::optional<std::size_t> best;
  const auto rows = static_cast<double>(residuals.size());
  double best_gain = least_gain / rows;
  double sum = 0;
  double before = 0;
  for (std::size_t row = 1; row < residuals.size(); ++row) {
    sum += residuals[row - 1];
    ++before;
    if (sum * sum <= best_gain * before * (rows - before)) continue;
    best_gain = sum * sum / (before * (rows - before));
    best = row;
  }
  return best;
}

/// Steps that may have raised no alarm, by binary segmentation. The noise is taken as white, with
/// the variance that neighbouring rows show.
std::vector<std::size_t> candidate_steps(std::span<const double> values, double step_cost) {
  std::vector<double> differences(values.size());
  std::adjacent_difference(values.begin(), values.end(), differences.begin());
  const double least_gain = step_cost * mean_square_of(std::span(differences).subspan(1)) / 2;
  const SplitFinder find_split = [&](std::size_t first, std::size_t end) -> std::optional<Change> {
    const GroupFit fit = fit_baseline(values.subspan(first, end - first), /*has_slope=*/false);
    const std::optional<std::size_t> row = best_step(fit.residuals, least_gain);
    if (!row) return std::nullopt;
    return Change{.index = *row};
  };
  std::vector<std::size_t> steps;
  for (const Change& change : split_recursively(values.size(), find_split))
    steps.push_back(change.index);
  return steps;
}

/// By White's standard error, which a few events at one end of the rows do not mislead.
bool is_slope_significant(const GroupFit& fit, std::span<const std::size_t> steps, double needed) {
  const std::size_t rows = fit.residuals.size();
  std::vector<double> times;
  for (std::size_t i = 0; i <= steps.size(); ++i) {
    const std::size_t length = (i < steps.size() ? steps[i] : rows) - times.size();
    for (std::size_t t = 0; t < length; ++t)
      times.push_back(static_cast<double>(t) - static_cast<double>(length - 1) / 2);
  }
  std::vector<double> sloping = fit.residuals;
  for (std::size_t t = 0; t < rows; ++t) sloping[t] += fit.slope * times[t];
  return robust_chi_squared(times, sloping) > needed;
}

/// The fit to a random walk pulls back towards the mean, so its errors drift as the walk moves on.
/// That pull is dropped unless the test of Dickey and Fuller (1979) bears it out.
Dynamics with_likely_unit_root(const Dynamics& fitted, std::span<const double> values,
                               double rounding_error) {
  /// The square of their critical t at 5%.
  constexpr double kLeastGainOfPull = 8.2;
  /// In fewer rows that test would take any autocorrelation for a walk.
  constexpr std::size_t kLeastRows = 100;
  if (fitted.coefficients.empty() || values.size() < kLeastRows) return fitted;
  Dynamics walk = fitted;
  walk.coefficients[0] += fitted.lasting_share();
  const double gain = walk.cost_of(values, rounding_error) - fitted.cost_of(values, rounding_error);
  return gain < kLeastGainOfPull ? walk : fitted;
}

}  // namespace

Dynamics Dynamics::of(std::span<const double> values, std::span<const std::size_t> steps,
                      double step_cost, double rounding_error) {
  /// More frequent steps, as those of a reading that is held for some rows, are its usual
  /// behaviour.
  constexpr std::size_t kLeastRowsPerStep = 20;
  const auto rows = static_cast<double>(values.size());
  // A needless trend would take a part of every step, so it costs twice what Schwarz asks.
  const double trend_cost = 2 * std::log(rows);
  const std::vector<double> clean = despiked(values);
  Dynamics best = {.cost = HUGE_VAL};
  bool has_steps = false;
  const auto consider = [&](std::span<const std::size_t> breaks, bool has_trend) {
    GroupFit fit = breaks.empty()
                       ? fit_baseline(clean, has_trend)
                       : fit_groups(clean, segments_between(breaks, clean.size()), has_trend);
    if (has_trend && !is_slope_significant(fit, breaks, trend_cost))
      return std::move(fit.residuals);
    const NoiseFit noise = fit_noise(fit.residuals, rounding_error);
    const double cost =
        noise.cost + (has_trend ? trend_cost : 0) + step_cost * static_cast<double>(breaks.size());
    if (cost < best.cost) {
      best = {fit.slope, noise.coefficients, cost};
      has_steps = !breaks.empty();
    }
    return std::move(fit.residuals);
  };
  const std::vector<std::size_t> known = worthwhile_steps(clean, steps, step_cost);
  for (const bool has_trend : {false, true}) {
    if (!known.empty()) consider({}, has_trend);
    const std::vector<double> residuals = consider(known, has_trend);
    // A slope that was fitted without the step has taken up to three quarters of its gain.
    const double least_gain = -std::expm1(-step_cost / rows) * rows * mean_square_of(residuals) / 4;
    const std::optional<std::size_t> next = best_step(residuals, least_gain);
    if (!next || std::ranges::binary_search(known, *next)) continue;
    std::vector<std::size_t> more = known;
    more.insert(std::ranges::lower_bound(more, *next), *next);
    consider(more, has_trend);
  }
  if (best.is_white()) return best;
  // Steps that were missed look like a random walk, under which all later ones would be missed too.
  // Autocorrelation yields needless candidates, so ever fewer of them are tried.
  const std::vector<std::size_t> candidates = candidate_steps(clean, step_cost);
  for (const double strictness : {1, 4, 16}) {
    const std::vector<std::size_t> kept =
        worthwhile_steps(clean, candidates, strictness * step_cost);
    if (kept.size() < 2) break;
    if (kept.size() * kLeastRowsPerStep <= clean.size()) consider(kept, /*has_trend=*/false);
  }
  return has_steps ? best : with_likely_unit_root(best, values, rounding_error);
}

double Dynamics::lasting_share() const {
  return 1 - std::reduce(coefficients.begin(), coefficients.end());
}

double Dynamics::cost_of(std::span<const double> values, double rounding_error) const {
  constexpr std::size_t kLeastErrors = 8;
  WhiteningFilter filter(*this);
  std::vector<double> errors;
  for (const double value : despiked(values)) {
    if (const std::optional<double> error = filter.add(value)) errors.push_back(*error);
  }
  // So few errors cannot speak against it.
  if (errors.size() < kLeastErrors) return -HUGE_VAL;
  const double variance = mean_square_of(fit_baseline(errors, /*has_slope=*/false).residuals);
  return white_noise_cost(variance, values.size(), rounding_error);
}

WhiteningFilter::WhiteningFilter(Dynamics dynamics)
    : dynamics_(std::move(dynamics)), recent_(dynamics_.coefficients.size() + 1) {}

std::optional<double> WhiteningFilter::add(double value) {
  if (dynamics_.is_white()) return value;
  const std::vector<double>& coefficients = dynamics_.coefficients;
  if (rows_ == 0) origin_ = value;
  carried_ = std::inner_product(coefficients.begin(), coefficients.end(), recent_.begin(), 0.0);
  std::shift_right(recent_.begin(), recent_.end(), 1);
  recent_[0] = value - origin_ - dynamics_.slope * static_cast<double>(rows_);
  if (++rows_ <= coefficients.size()) return std::nullopt;
  return recent_[0] - carried_;
}

double WhiteningFilter::error_without(double error, double excess) const {
  return error + dynamics_.coefficients[0] * excess;
}

void WhiteningFilter::remove_spike(double excess) {
  recent_[1] -= excess;
  carried_ -= dynamics_.coefficients[0] * excess;
}

}  // namespace shiftbench::live
