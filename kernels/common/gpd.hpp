// Generalised Pareto fits over any storage of a tail. With z the excesses over their maximum, a
// Tail type provides:
//   TailSummary summary() const
//   Profile profile(double t) const
//   double mean_log_gap() const       mean of log1p(-z) over z < 1
#pragma once

#include <cmath>
#include <numbers>

#include "shiftbench/api/novelty.hpp"
#include "shiftbench/common/portability.hpp"

namespace shiftbench {

struct TailSummary {
  double count;
  double maximum;
  /// Of the excesses over their maximum; the variance divides by the count.
  double mean;
  double variance;
};

/// Means over the tail, with p = t z.
///
/// The sum of log1p(p) is the logarithm of P(t), the product of 1 + p, and the other two follow
/// from P's derivatives. So tails evaluate them with a few multiply-adds per excess, and one
/// logarithm and division per kFactorsPerProduct excesses.
struct Profile {
  /// Mean of log1p(p).
  double shape;
  /// Mean of p / (1 + p), and of its square.
  double ratio;
  double ratio_squared;

  /// Has the sign of the likelihood's slope.
  SHIFTBENCH_HD double slope() const { return shape - ratio - shape * ratio; }
};

/// Factors lie within 2^-30 ... 2^30, so this many, and two derivatives, stay in range.
inline constexpr int kFactorsPerProduct = 30;

inline constexpr double kMaxEseTerm = 20;

namespace gpd_detail {

/// One end of a bracket, with slope() / t^2, which lacks the double root at 0.
struct Point {
  double t;
  double value;
};

/// Safeguarded Newton between `inner`, where the likelihood still rises, and `outer`.
template <class Tail>
SHIFTBENCH_HD GpdFit refine(const Tail& tail, double maximum, Point inner, Point outer) {
  const bool inner_is_positive = inner.value > 0;
  double t = inner.t + (outer.t - inner.t) * inner.value / (inner.value - outer.value);
  for (int iteration = 0;; ++iteration) {
    const Profile at = tail.profile(t);
    const double slope = at.slope();
    ((slope > 0) == inner_is_positive ? inner : outer).t = t;
    const double curvature = at.ratio_squared - at.ratio * at.ratio -
                             at.shape * (at.ratio - at.ratio_squared) - 2 * slope;
    const double step = -t * slope / curvature;
    // Convergence is quadratic, so after a step this small the root is good to about 1e-10.
    if (std::fabs(step) <= 1e-5 * lesser(std::fabs(t), 1 + t)) {
      const double shape = at.shape + at.ratio / t * step;
      return {shape, shape * maximum / (t + step)};
    }
    // Rounding hides a root very near 0, and every t that near gives the same fit.
    if (iteration == 40 || std::fabs(t) < 1e-7) return {at.shape, at.shape * maximum / t};
    t += step;
    if (!((t - inner.t) * (t - outer.t) < 0)) t = (inner.t + outer.t) / 2;
  }
}

template <class Tail>
SHIFTBENCH_HD GpdFit fit_ml(const Tail& tail, const TailSummary& summary, double z_statistic) {
  const GpdFit exponential = {0, summary.mean * summary.maximum};
  if (std::fabs(z_statistic) <= 1e-8) return exponential;
  const bool heavy = z_statistic < 0;
  Point inner = {0, -summary.mean * summary.mean * z_statistic};
  double power = 1;
  for (int j = 1; j <= 60; ++j) {
    power *= heavy ? std::numbers::sqrt2 : std::numbers::sqrt2 / 2;
    const double t = power - 1;
    const Profile at = tail.profile(t);
    const Point outer = {t, at.slope() / (t * t)};
    if (heavy ? outer.value <= 0 : outer.value >= 0) {
      return refine(tail, summary.maximum, inner, outer);
    }
    // Every root has a shape above -1, and the shape only falls from here.
    if (at.shape <= -1) break;
    inner = outer;
  }
  return heavy ? exponential : GpdFit{-1, summary.maximum};
}

}  // namespace gpd_detail

template <class Tail>
SHIFTBENCH_HD GpdFit fit_gpd(const Tail& tail, GpdOptions options) {
  const TailSummary summary = tail.summary();
  const GpdFit uniform_fit = {-1, summary.maximum};
  if (summary.variance == 0) return uniform_fit;

  const double spread = summary.variance / (summary.mean * summary.mean);
  if (options.estimator == GpdEstimator::kMom) {
    const double ratio = (summary.count - 1) / (summary.count * spread);
    return {(1 - ratio) / 2, summary.mean * summary.maximum * (1 + ratio) / 2};
  }
  const double z_statistic = (1 - spread) / 2;
  if (options.estimator == GpdEstimator::kQml) {
    const double kappa = -tail.mean_log_gap();
    if (kappa >= options.qml_cutoff || z_statistic >= 0.2) {
      return kappa == 0 ? uniform_fit : GpdFit{-kappa, kappa * summary.maximum};
    }
  }
  return gpd_detail::fit_ml(tail, summary, z_statistic);
}

/// -log10 of the fitted survival function at `excess`, capped.
SHIFTBENCH_HD double ese_term(GpdFit fit, double excess) {
  const double standardised = excess / fit.scale;
  if (fit.shape * standardised <= -1) return kMaxEseTerm;
  const double nats =
      fit.shape == 0 ? standardised : std::log1p(fit.shape * standardised) / fit.shape;
  return lesser(kMaxEseTerm, nats / std::numbers::ln10);
}

}  // namespace shiftbench
