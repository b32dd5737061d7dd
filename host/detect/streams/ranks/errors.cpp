#include "shiftbench/detect/streams/ranks/errors.hpp"

#include <algorithm>
#include <cmath>

#include "shiftbench/detect/background/tails.hpp"
#include "shiftbench/detect/background/whitening.hpp"
#include "shiftbench/detect/streams/ranks/fits.hpp"

namespace shiftbench::live {
namespace {

/// Fewer errors have no shape to speak of.
constexpr std::size_t kLeastErrorsForShape = 8;

}  // namespace

Predictions::Predictions(const Dynamics& dynamics, std::span<const double> values,
                         std::span<const double> adjusted) {
  WhiteningFilter filter(dynamics);
  for (std::size_t t = 0; t < values.size(); ++t) {
    const std::optional<double> error = filter.add(adjusted[t]);
    if (!error) continue;
    errors.push_back(*error);
    expected.push_back(values[t] - adjusted[t] + filter.carried());
  }
}

// Glejser's (1969) test, on the steps between errors, which no change of level moves.
bool Predictions::is_heteroscedastic() const {
  /// Noise gives up to 1.5 on average, since neighbouring steps share an error.
  constexpr double kLeastChiSquared = 16;
  if (errors.size() < kLeastErrorsForShape) return false;
  std::vector<double> sizes;
  for (std::size_t t = 1; t < errors.size(); ++t)
    sizes.push_back(std::abs(errors[t] - errors[t - 1]));
  const auto centred = [](std::span<const double> values) {
    return fit_baseline(winsorised(values), /*has_slope=*/false).residuals;
  };
  return robust_chi_squared(centred(sizes), centred(expected)) > kLeastChiSquared;
}

// Quantiles part a skewed bulk, and even steps give a rare state a stratum of its own.
std::vector<double> Predictions::stratum_edges() const {
  constexpr std::size_t kMostParts = 5;
  constexpr std::size_t kErrorsPerPart = 24;
  if (expected.size() < kLeastErrorsForShape) return {};
  const std::size_t parts =
      std::clamp<std::size_t>(expected.size() / kErrorsPerPart, 2, kMostParts);
  std::vector<double> sorted = winsorised(expected);
  std::ranges::sort(sorted);
  // An edge lies a little above its quantile, so that rounding does not part equal predictions.
  constexpr double kMargin = 1e-4;
  const double range = sorted.back() - sorted.front();
  std::vector<double> edges;
  for (std::size_t part = 1; part < parts; ++part) {
    const double share = static_cast<double>(part) / static_cast<double>(parts);
    edges.push_back(sorted[part * sorted.size() / parts] + kMargin * range);
    edges.push_back(sorted.front() + (share + kMargin) * range);
  }
  std::ranges::sort(edges);
  return edges;
}

double Predictions::deviation() const {
  if (errors.size() < kLeastErrorsForShape) return 0;
  return std::sqrt(mean_square_of(fit_baseline(winsorised(errors), /*has_slope=*/false).residuals));
}

double resolution_of(std::span<const double> values, double least_error) {
  double resolution = HUGE_VAL;
  for (std::size_t t = 2; t < values.size(); ++t) {
    const double step = values[t] - values[t - 1];
    // On a steep trend every step is large, but their differences are not.
    const double bend = step - (values[t - 1] - values[t - 2]);
    for (const double gap : {std::abs(step), std::abs(bend)}) {
      if (gap > least_error) resolution = std::min(resolution, gap);
    }
  }
  return resolution == HUGE_VAL ? 0 : resolution;
}

double dither_width(std::span<const double> values, double deviation, double least_error) {
  constexpr double kMostDeviations = 6;
  if (deviation < least_error) return 0;
  const double widest = kMostDeviations * deviation;
  // Readings that are often 0 and otherwise continuous have no resolution, but many repeats.
  const double repeats = repeated_share(values);
  return std::clamp(resolution_of(values, least_error), repeats * repeats * widest, widest);
}

}  // namespace shiftbench::live
