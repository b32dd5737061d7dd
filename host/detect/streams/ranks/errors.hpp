// Makes a model's errors fit to be ranked, where they are uncorrelated but not independent.
#pragma once

#include <span>
#include <vector>

#include "shiftbench/detect/streams/ranks/dynamics.hpp"

namespace shiftbench::live {

/// What a model makes of some rows.
struct Predictions {
  /// `adjusted` are the `values` without their season.
  Predictions(const Dynamics& dynamics, std::span<const double> values,
              std::span<const double> adjusted);

  /// Without the level and the trend.
  std::vector<double> expected;
  std::vector<double> errors;

  /// Whether the errors are larger where more, or less, is expected, as those of counts are.
  bool is_heteroscedastic() const;
  /// The bounds of strata of the expected values. Each error is ranked within its own stratum.
  std::vector<double> stratum_edges() const;
  double deviation() const;
};

/// The least difference between readings, or 0 if all are equal.
double resolution_of(std::span<const double> values, double least_error);

/// The errors of equal readings differ only by their predictions, which move slowly, and so their
/// ranks would move slowly too. Uniform noise of this width hides that. It is about the readings'
/// resolution, and next to 0 for continuous ones.
double dither_width(std::span<const double> values, double deviation, double least_error);

}  // namespace shiftbench::live
