// Compares the two sides of a split in one column, each as an autoregression of order 2. Variances
// are compared by Bartlett's likelihood ratio, with Box's (1953) correction for kurtosis, and
// partial autocorrelations on the scale of Fisher's z.
#pragma once

#include <array>

#include "shiftbench/detect/evidence/test.hpp"

namespace shiftbench {

/// Four statistics, each chi-square with 1 degree of freedom if nothing changes.
struct NoiseContrast {
  NoiseContrast(std::span<const double> scores, Split split);

  /// For a change of variance or of autocorrelation.
  Evidence evidence() const;

  double of_mean = 0;
  double of_variance = 0;
  std::array<double, 2> of_lags = {};
};

}  // namespace shiftbench
