#include "shiftbench/detect/background/changing_noise.hpp"

#include <algorithm>
#include <cmath>

#include "shiftbench/detect/background/line_cost.hpp"
#include "shiftbench/detect/background/whitening.hpp"
#include "shiftbench/detect/evidence/scale.hpp"
#include "shiftbench/detect/searches/optimistic.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

/// In a longer stretch, a pattern too faint to matter would be significant.
constexpr std::size_t kStretch = 2048;

/// Each segment's values, standardised after a short filter of their own.
std::vector<double> whitened_between(std::vector<double> values, const Changes& changes) {
  for (std::size_t i = 0; i <= changes.size(); ++i) {
    const std::span part = segment_of(std::span(values), changes, i);
    std::vector<double> noise = scaled({part.data(), part.size()}, Scaling::kStandard).values;
    noise = under_filter(noise, burg_filter(noise, 0, kOrderOfSegment));
    std::ranges::copy(scaled({noise.data(), noise.size()}, Scaling::kStandard).values,
                      part.begin());
  }
  return values;
}

/// The surprise of Ljung and Box's (1978) test of standardised values, at lags first ... last.
double autocorrelation_surprise(std::span<const double> values, std::size_t first_lag,
                                std::size_t last_lag) {
  constexpr std::size_t kMostStretches = 8;
  if (last_lag < first_lag) return 0;
  const std::size_t length = std::min(values.size(), kStretch);
  const std::size_t stretches = std::min(values.size() / length, kMostStretches);
  double statistic = 0;
  for (std::size_t i = 0; i < stretches; ++i) {
    const std::span stretch = values.subspan(i * (values.size() / stretches), length);
    const double squares = sum_of_products(stretch, stretch);
    for (std::size_t lag = first_lag; lag <= last_lag && squares > 0; ++lag) {
      const std::span later = stretch.subspan(lag);
      const double products = sum_of_products(later, stretch);
      statistic += std::pow(products / squares, 2) / static_cast<double>(later.size());
    }
  }
  statistic *= static_cast<double>(length * (length + 2)) / static_cast<double>(stretches);
  return chi_square_surprise(statistic, static_cast<double>(last_lag - first_lag + 1));
}

}  // namespace

std::array<double, kNoiseFeatures> noise_features_at(std::span<const double> scores,
                                                     std::size_t row) {
  /// That of the magnitude of a standard normal value.
  constexpr double kDeviationOfSize = 0.603;
  /// A product of two scores has long tails, which would pass for changes.
  constexpr double kLargestProduct = 2;
  constexpr double kDeviationOfProduct = 0.81;
  const auto product_at = [&](std::size_t lag) {
    const double product = row >= lag ? scores[row] * scores[row - lag] : 0;
    return std::clamp(product, -kLargestProduct, kLargestProduct) / kDeviationOfProduct;
  };
  return {std::abs(scores[row]) / kDeviationOfSize, product_at(1), product_at(2)};
}

Changes noise_proposals(const Engine& engine, std::span<const double> scores, double penalty) {
  Matrix features(std::vector<double>(kNoiseFeatures * scores.size()), kNoiseFeatures);
  for (std::size_t t = 0; t < scores.size(); ++t)
    std::ranges::copy(noise_features_at(scores, t), &features.values[kNoiseFeatures * t]);
  return optimistic_changes(LineCost(features.view(), {}),
                            {.penalty = penalty, .min_segment = kShortestNoise, .engine = &engine});
}

NoisePattern pattern_of_noise(const std::vector<double>& scores, const Changes& changes) {
  /// White noise passes all but about once in 10,000.
  constexpr double kMostSurprise = 14;
  constexpr std::size_t kFarthestLag = 200;
  constexpr std::size_t kFarthestLagOfSizes = 10;
  /// The nearest rows' correlation may change, and so is left to the tests.
  constexpr std::size_t kNearestLag = 3;
  const std::size_t rows = scores.size();
  const std::vector<double> noise = whitened_between(scores, changes);
  if (autocorrelation_surprise(noise, kNearestLag, std::min(kFarthestLag, rows / 4)) >
      kMostSurprise)
    return NoisePattern::kIrregular;
  std::vector<double> sizes = noise;
  for (double& size : sizes) size = std::abs(size);
  sizes = scaled({sizes.data(), rows}, Scaling::kStandard).values;
  const std::size_t lags = std::min(kFarthestLagOfSizes, rows / 4);
  if (autocorrelation_surprise(sizes, 2, lags) > kMostSurprise) return NoisePattern::kIrregular;

  // In plain noise, the sum of those autocorrelations is nearly normal.
  constexpr double kMostDeviations = 2.5;
  double products = 0;
  for (std::size_t lag = 1; lag <= lags; ++lag)
    products += sum_of_products(std::span(sizes).subspan(lag), sizes);
  const double deviation =
      std::sqrt(static_cast<double>(lags) / static_cast<double>(std::min(rows, kStretch)));
  return products / static_cast<double>(rows) > kMostDeviations * deviation ? NoisePattern::kBursts
                                                                            : NoisePattern::kNone;
}

}  // namespace shiftbench
