// What every option struct that chooses a generalised Pareto fit shares, and many fits as one job.
#pragma once

#include "shiftbench/methods/novelty/novelty.hpp"

namespace shiftbench {

/// Declares the parameters `estimator` and `qml_cutoff`.
void declare_gpd_fit(OptionFields& fields, GpdEstimator& estimator, double& qml_cutoff);

/// Those two fields of an option struct, as the kernels take them.
template <class Options>
GpdOptions gpd_options_of(const Options& options) {
  return {.estimator = options.estimator, .qml_cutoff = options.qml_cutoff};
}

/// The fit to each row of excesses.
std::vector<GpdFit> gpd_fits(MatrixView rows, const GpdFitOptions& options, Engine& engine);

}  // namespace shiftbench
