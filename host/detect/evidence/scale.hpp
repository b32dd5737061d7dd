// The one scale for evidence of every kind. A test's surprise is -ln p, where p is the chance of so
// much evidence at one given row if nothing changes there. A search makes many such trials, and
// expects `trials` times p false changes. That gives the p-value of the whole search.
#pragma once

#include <cmath>

#include "shiftbench/detect/method.hpp"

namespace shiftbench {

/// A longer series is allowed no more false changes than one of so many rows.
inline constexpr std::size_t kRowsAtRisk = 1000;

/// Of a chi-square statistic. It is exact for 2 degrees of freedom, and else right in the tail.
double chi_square_surprise(double statistic, double freedom);

/// The p-value of a change, given that in the one of so many searches that found it.
inline double p_value_among(std::size_t searches, double p_value) {
  return -std::expm1(static_cast<double>(searches) * std::log1p(-p_value));
}

class EvidenceScale {
 public:
  /// For a search that makes so many `tests` at each of its `places`, in a series of so many rows.
  EvidenceScale(std::size_t rows, const MethodOptions& options, std::size_t tests,
                std::size_t places);
  /// For the tests of one column at every row.
  EvidenceScale(std::size_t rows, const MethodOptions& options)
      : EvidenceScale(rows, options, 2, rows) {}

  /// The surprise that a change needs.
  double threshold() const { return threshold_; }
  double strength_of(double surprise) const { return surprise / threshold_; }
  double p_value_of(double surprise) const;
  /// The chi-square statistic whose surprise is a little under the threshold. A search with that
  /// penalty proposes the changes that may pass.
  double penalty(std::size_t freedom) const;

 private:
  double log_trials_;
  double threshold_;
};

}  // namespace shiftbench
