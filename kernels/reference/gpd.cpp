// The three estimators of Vrba and Mareš, "Computational Performance of the Parameters Estimation
// in Extreme Seeking Entropy Algorithm".
#include <Eigen/Core>

#include "shiftbench/reference/kernels.hpp"

namespace shiftbench::reference {
namespace {

using Eigen::ArrayXd;

// All of these take the excesses over their maximum, and give the scale in the same unit.
constexpr GpdFit kUniform = {-1, 1};

double z_statistic(const ArrayXd& y) { return 1 - y.square().mean() / (2 * y.mean() * y.mean()); }

GpdFit method_of_moments(const ArrayXd& y) {
  const double variance = (y - y.mean()).square().sum() / static_cast<double>(y.size() - 1);
  const double ratio = y.mean() * y.mean() / variance;
  return {(1 - ratio) / 2, y.mean() * (1 + ratio) / 2};
}

GpdFit maximum_likelihood(const ArrayXd& y) {
  const GpdFit exponential = {0, y.mean()};
  if (std::abs(z_statistic(y)) <= 1e-8) return exponential;
  const double g = z_statistic(y) < 0 ? 1 : -1;
  const auto shape = [&](double t) { return (t * y).log1p().mean(); };
  const auto still_rising = [&](double t) {
    const double xi = shape(t);
    const double v = (t * y / (1 + t * y)).mean();
    return g * (xi - v - xi * v) > 0;
  };

  double inner = 0;
  for (int j = 1; j <= 60; ++j) {
    double outer = std::exp2(g * j / 2) - 1;
    if (still_rising(outer)) {
      inner = outer;
      continue;
    }
    for (int halving = 0; halving < 40; ++halving) {
      const double middle = (inner + outer) / 2;
      (still_rising(middle) ? inner : outer) = middle;
    }
    return {shape(outer), shape(outer) / outer};
  }
  return g > 0 ? exponential : kUniform;
}

GpdFit quasi_maximum_likelihood(const ArrayXd& y, double cutoff) {
  const double kappa =
      -(y < 1).select((-y).log1p(), 0).sum() / static_cast<double>((y < 1).count());
  if (kappa < cutoff && z_statistic(y) < 0.2) return maximum_likelihood(y);
  return kappa == 0 ? kUniform : GpdFit{-kappa, kappa};
}

GpdFit fit(const ArrayXd& y, GpdOptions options) {
  if ((y == 1).all()) return kUniform;
  if (options.estimator == GpdEstimator::kMom) return method_of_moments(y);
  if (options.estimator == GpdEstimator::kMl) return maximum_likelihood(y);
  return quasi_maximum_likelihood(y, options.qml_cutoff);
}

}  // namespace

GpdFit gpd_fit(const GpdJob& job, std::size_t row) {
  const Eigen::Map<const ArrayXd> excesses(job.excesses.slice(row, 1).data,
                                           static_cast<Eigen::Index>(job.excesses.columns));
  const double maximum = excesses.maxCoeff();
  const GpdFit unit = fit(excesses / maximum, job.gpd);
  return {unit.shape, unit.scale * maximum};
}

}  // namespace shiftbench::reference
