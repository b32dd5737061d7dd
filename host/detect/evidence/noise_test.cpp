// Tests for a change of variance or of autocorrelation in the normal scores of one column's noise.
#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

#include "shiftbench/detect/evidence/noise_contrast.hpp"

namespace shiftbench {
namespace {

/// One side of one column.
struct SideMoments {
  explicit SideMoments(std::span<const double> scores)
      : rows(static_cast<double>(scores.size())),
        mean(std::reduce(scores.begin(), scores.end()) / rows) {
    /// Keeps a side of equal scores from dividing by 0.
    constexpr double kLeastSquares = 1e-6;
    double squares = kLeastSquares;
    double fourth_powers = 0;
    std::array<double, 2> products = {};
    std::array<double, 2> last = {};
    for (const double score : scores) {
      const double value = score - mean;
      squares += value * value;
      fourth_powers += value * value * value * value;
      products = {products[0] + value * last[0], products[1] + value * last[1]};
      last = {value, last[0]};
    }
    variance = squares / (rows - 1);
    kurtosis = rows * fourth_powers / (squares * squares);
    const double first = products[0] / squares;
    partial = {first, (products[1] / squares - first * first) / (1 - first * first)};
    innovation_variance = variance * (1 - partial[0] * partial[0]) * (1 - partial[1] * partial[1]);
  }

  /// The squared error of predicting `*score` from the two before it, over its variance.
  double surprise_of(const double* score) const {
    const double error = score[0] - mean - partial[0] * (1 - partial[1]) * (score[-1] - mean) -
                         partial[1] * (score[-2] - mean);
    return error * error / innovation_variance;
  }

  double rows;
  double mean;
  double variance = 0;
  double kurtosis = 0;
  /// The partial autocorrelations at lags 1 and 2.
  std::array<double, 2> partial = {};
  double innovation_variance = 0;
};

class NoiseTest final : public ChangeTest {
 public:
  explicit NoiseTest(const Background& background) : background_(background) {}

  Changes proposals(const Engine& engine, const EvidenceScale& scale) const override {
    const double usual = EvidenceScale(background_.scores.size(), {}).penalty(2);
    if (scale.penalty(2) >= usual) return background_.noise_changes;
    return noise_proposals(engine, background_.scores, scale.penalty(2));
  }

  std::size_t least_rows() const override { return kShortestNoise; }

  Evidence evidence_at(Split split) const override {
    /// How much more a variance varies among bursts. It is that of a usual GARCH model of prices.
    constexpr double kInflationByBursts = 6;
    NoiseContrast contrast(background_.scores, split);
    if (background_.has_bursts) contrast.of_variance /= kInflationByBursts;
    return contrast.evidence();
  }

  /// The ratio of the two sides' likelihoods, summed up to each row.
  std::vector<double> deviances_around(Split split) const override {
    const std::span scores = std::span(background_.scores).subspan(split.first, split.size());
    const SideMoments left(scores.first(split.before()));
    const SideMoments right(scores.last(split.after()));
    const double log_ratio = std::log(left.innovation_variance / right.innovation_variance);
    std::vector<double> deviances(split.size());
    for (std::size_t t = 2; t + 1 < split.size(); ++t)
      deviances[t + 1] =
          deviances[t] + log_ratio + left.surprise_of(&scores[t]) - right.surprise_of(&scores[t]);
    return deviances;
  }

  std::vector<std::size_t> columns_at(Split /*split*/) const override {
    return {background_.column};
  }

 private:
  const Background& background_;
};

}  // namespace

NoiseContrast::NoiseContrast(std::span<const double> scores, Split split) {
  const SideMoments left(scores.subspan(split.first, split.before()));
  const SideMoments right(scores.subspan(split.row, split.after()));
  const double freedom = left.rows + right.rows - 2;
  const double pooled =
      ((left.rows - 1) * left.variance + (right.rows - 1) * right.variance) / freedom;
  const double correlation =
      (left.rows * left.partial[0] + right.rows * right.partial[0]) / (freedom + 2);
  const double squared = correlation * correlation;
  const double kurtosis = (left.rows * left.kurtosis + right.rows * right.kurtosis) / freedom;
  const double inverse_rows = 1 / (left.rows - 1) + 1 / (right.rows - 1);

  of_mean = std::pow(left.mean - right.mean, 2) / (pooled * inverse_rows);
  of_mean /= std::max((1 + correlation) / (1 - correlation), 1.0);
  of_variance = (left.rows - 1) * std::log(pooled / left.variance) +
                (right.rows - 1) * std::log(pooled / right.variance);
  // Long tails and autocorrelation both make a variance less certain.
  of_variance /= std::max((kurtosis - 1) / 2, 1.0) * (1 + squared) / (1 - squared);
  for (std::size_t lag = 0; lag < 2; ++lag)
    of_lags[lag] =
        std::pow(std::atanh(left.partial[lag]) - std::atanh(right.partial[lag]), 2) / inverse_rows;
  of_lags[0] *= 1 - squared;
}

Evidence NoiseContrast::evidence() const {
  const double of_correlation = of_lags[0] + of_lags[1];
  const double of_one = chi_square_surprise(std::max(of_variance, of_lags[0]), 1);
  const double of_all = chi_square_surprise(of_variance + of_correlation, 3);
  // Taking the better of two tests doubles the chance.
  return {std::max(std::max(of_one, of_all) - std::numbers::ln2, 0.0),
          of_variance >= of_correlation ? ChangeKind::kVariance : ChangeKind::kCorrelation};
}

std::unique_ptr<ChangeTest> noise_test(const Background& background) {
  return std::make_unique<NoiseTest>(background);
}

}  // namespace shiftbench
