// The repeating part of a column: a mean for each phase of a whole number of rows, as a week has,
// and sinusoids of any period. The spectrum proposes each part, and it is taken if it lowers the
// BIC of the autoregression that is fitted to the rest.
#pragma once

#include <span>
#include <vector>

namespace shiftbench::live {

struct Sinusoid {
  /// In radians a row.
  double frequency = 0;
  double cosine = 0;
  double sine = 0;
};

/// Rows count from the first that it was fitted to.
struct Season {
  std::vector<double> profile;
  std::vector<Sinusoid> sinusoids;
  /// What to add to each fitted row, so that it has no part in the mean of its own phase. It then
  /// errs as much as later rows will.
  std::vector<double> left_out;
  /// The BIC of the values under it.
  double cost = 0;

  static Season of(std::span<const double> values, double rounding_error);

  bool empty() const { return profile.empty() && sinusoids.empty(); }
  double at(std::size_t row) const;
  /// From the values that it was fitted to.
  void subtract_from(std::vector<double>& values) const;
};

}  // namespace shiftbench::live
