// The model of Adams and MacKay (2007), "Bayesian Online Changepoint Detection". A run is the rows
// since the last change. Within it each column is Gaussian, with a normal-gamma prior on its mean
// and precision, so the predictive density of the next value is Student's t.
#pragma once

#include <cmath>
#include <numbers>
#include <span>
#include <vector>

namespace shiftbench {

/// The prior of a column whose mean is expected at 0. The defaults suit a variance of 1.
struct NormalGammaPrior {
  /// The rows that the prior mean is worth.
  double kappa = 1;
  /// The shape and the rate of the precision's gamma distribution.
  double alpha = 1;
  double beta = 1;
};

/// What the predictive density takes from the number of rows that a run has seen.
struct RunAge {
  RunAge(const NormalGammaPrior& prior, std::size_t seen)
      : kappa(prior.kappa + static_cast<double>(seen)),
        alpha(prior.alpha + static_cast<double>(seen) / 2),
        log_normaliser(std::lgamma(alpha + 0.5) - std::lgamma(alpha) -
                       std::log(2 * std::numbers::pi * (kappa + 1) / kappa) / 2) {}

  double kappa;
  double alpha;
  double log_normaliser;
};

/// One hypothesis of where the current segment began.
struct RunHypothesis {
  /// The parameters of a column's posterior that RunAge does not hold.
  struct Posterior {
    double mean;
    double beta;
  };

  RunHypothesis(std::size_t first_row, double first_log_weight, const NormalGammaPrior& prior,
                std::size_t width)
      : start(first_row), log_weight(first_log_weight), columns(width, {0, prior.beta}) {}

  /// Multiplies the weight by the row's predictive density, and learns from the row.
  void observe(std::span<const double> row, const RunAge& age) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      auto& [mean, beta] = columns[c];
      const double error = row[c] - mean;
      const double gain = error * error * age.kappa / (2 * (age.kappa + 1));
      log_weight +=
          age.log_normaliser - std::log(beta) / 2 - (age.alpha + 0.5) * std::log1p(gain / beta);
      beta += gain;
      mean += error / (age.kappa + 1);
    }
  }

  std::size_t start;
  double log_weight;
  std::vector<Posterior> columns;
};

}  // namespace shiftbench
