// The small fits by which the models of a live column are compared.
#pragma once

#include <span>
#include <vector>

namespace shiftbench::live {

/// Pulls in the values that lie further outside the bulk of the others than half its width.
std::vector<double> winsorised(std::span<const double> values);

/// Differences below this are taken for rounding errors.
double rounding_error_of(std::span<const double> values);

/// A level for each group of rows, and one slope for all.
struct GroupFit {
  /// At row 0.
  std::vector<double> levels;
  double slope = 0;
  std::vector<double> residuals;
};

/// By least squares. `group_of_row` counts from 0, and leaves no group out.
GroupFit fit_groups(std::span<const double> values, std::span<const std::size_t> group_of_row,
                    bool has_slope);

/// The same for a single group.
GroupFit fit_baseline(std::span<const double> values, bool has_slope);

/// 0 for each row before the first step, 1 for those before the second, and so on.
std::vector<std::size_t> segments_between(std::span<const std::size_t> steps, std::size_t rows);

/// Those of the steps that lower the BIC by more than `step_cost`, if the noise is white.
std::vector<std::size_t> worthwhile_steps(std::span<const double> values,
                                          std::span<const std::size_t> steps, double step_cost);

/// The square of the sum of a[t] b[t], over White's (1980) estimate of its variance. It is about 1
/// for unrelated values, and no few large products can make it much more.
double robust_chi_squared(std::span<const double> a, std::span<const double> b);

/// Rows times the log of the residuals' variance, which is the BIC of white noise.
double white_noise_cost(double variance, std::size_t rows, double rounding_error);

struct NoiseFit {
  /// From lag 1.
  std::vector<double> coefficients;
  /// The Bayesian information criterion (BIC).
  double cost = 0;
};

/// The autoregression with the least cost, by Burg's recursion, of residuals whose mean is 0.
NoiseFit fit_noise(std::span<const double> residuals, double rounding_error);

}  // namespace shiftbench::live
