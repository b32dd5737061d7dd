// Fits levels and lines to a column whose noise is unknown. Steps in white noise, steps in
// autocorrelated noise and jumps in a random walk can look alike, so the fit starts from each of
// the three. It alternates between finding the changes and estimating the noise from what they
// leave, and the Bayesian information criterion (BIC; Schwarz, 1978) picks among the results. Cho
// and Fryzlewicz (2024), "Multiple Change Point Detection under Serial Dependence: Wild Contrast
// Maximisation and Gappy Schwarz Algorithm", choose among segmentations in the same way.
#pragma once

#include <span>
#include <vector>

#include "shiftbench/detect/background/line_cost.hpp"
#include "shiftbench/detect/background/whitening.hpp"

namespace shiftbench {

/// A shorter excursion is an outlier, unless the series is tiny itself.
inline std::size_t shortest_level(std::size_t rows) {
  constexpr std::size_t kRowsOfTinySeries = 20;
  return rows > kRowsOfTinySeries ? 3 : 2;
}

struct MeanFit {
  Changes changes;
  /// The segments that have a slope.
  std::size_t slopes = 0;
  /// That of the search, in the column's unit.
  LineModel model;
  /// What the search took for the variance of the noise.
  double search_variance = 0;
  /// The column less its levels and lines.
  std::vector<double> residuals;
  /// The noise becomes white under the sum of filter[k] x[t - k]. The first entry is 1.
  std::vector<double> filter;
  /// The residuals under that filter, and their mean square.
  std::vector<double> innovations;
  double variance = 0;
  double bic = HUGE_VAL;

  bool has_slopes() const { return slopes > 0; }
  bool is_made_of_lines() const { return 2 * slopes > changes.size(); }
  bool has_unit_root() const { return model.phi == 1; }
  bool has_white_noise() const { return filter.size() == 1; }
};

/// Of a standardised column. `penalty` is that of a change, in units of the noise's variance.
/// `shared` are rows at which other columns change too, so that a step there needs less evidence.
MeanFit fit_mean(const Engine& engine, std::span<const double> column, double penalty,
                 RowList shared = {});
/// The same from the guess of white noise alone.
MeanFit fit_steps(const Engine& engine, std::span<const double> column, double penalty);

}  // namespace shiftbench
