#include "shiftbench/detect/evidence/scale.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace shiftbench {

double chi_square_surprise(double statistic, double freedom) {
  if (!(statistic > freedom)) return 0;
  // The first convergent of the continued fraction of the upper incomplete gamma function.
  const double shape = freedom / 2;
  const double x = statistic / 2;
  int sign = 0;
  return std::max(x - shape * std::log(x) + lgamma_r(shape, &sign) + std::log(x - shape + 1), 0.0);
}

EvidenceScale::EvidenceScale(std::size_t rows, const MethodOptions& options, std::size_t tests,
                             std::size_t places) {
  /// A change may lie between near or far neighbours, so a place is tried more than once. This is
  /// what white noise shows.
  constexpr double kTrialsPerPlace = 3;
  constexpr double kLeastThreshold = 1;
  const double allowed =
      options.false_alarm_rate * static_cast<double>(std::min(rows, kRowsAtRisk));
  log_trials_ = std::log(kTrialsPerPlace * static_cast<double>(tests * places));
  threshold_ = std::max(options.strictness * (log_trials_ - std::log(allowed)), kLeastThreshold);
}

double EvidenceScale::p_value_of(double surprise) const {
  return -std::expm1(-std::exp(log_trials_ - surprise));
}

double EvidenceScale::penalty(std::size_t freedom) const {
  constexpr double kLeniency = 0.85;
  constexpr int kBisections = 30;
  const auto degrees = static_cast<double>(freedom);
  const double wanted = kLeniency * threshold_;
  // Laurent and Massart's (2000) bound on the tail of chi-square gives the upper end.
  double low = degrees;
  double high = degrees + 2 * std::sqrt(degrees * wanted) + 2 * wanted;
  for (int step = 0; step < kBisections; ++step) {
    const double middle = std::midpoint(low, high);
    if (chi_square_surprise(middle, degrees) < wanted) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return high;
}

}  // namespace shiftbench
