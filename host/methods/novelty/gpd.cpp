// Fits a generalised Pareto distribution (GPD), whose survival function is
// (1 + shape y / scale)^(-1 / shape), to the excesses y over a threshold.
//
// The three estimators are those of Vrba and Mareš (2020), "Computational Performance of the
// Parameters Estimation in Extreme Seeking Entropy Algorithm": maximum likelihood (equation 9), the
// method of moments (10 and 11) and quasi maximum likelihood (12 to 14).
#include "shiftbench/methods/novelty/gpd.hpp"

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/options.hpp"
#include "shiftbench/operators/input_checks.hpp"

namespace shiftbench {
namespace {

void check_excesses(std::span<const double> excesses) {
  check_samples(excesses);
  if (excesses.size() < 2) refuse("a fit needs at least 2 excesses");
  const auto [least, greatest] = std::ranges::minmax_element(excesses);
  if (*least < 0)
    refuse("x[{}] is {}, but an excess cannot be negative", least - excesses.begin(), *least);
  if (*greatest == 0) refuse("every excess is 0");
}

}  // namespace

void declare_gpd_fit(OptionFields& fields, GpdEstimator& estimator, double& qml_cutoff) {
  fields.choice("estimator", estimator, {"ml", "qml", "mom"},
                "maximum likelihood, its quasi form, or moments");
  fields.add("qml_cutoff", qml_cutoff, {}, "QML falls back on ML below this kappa");
}

void GpdFitOptions::declare(OptionFields& fields) {
  declare_gpd_fit(fields, estimator, qml_cutoff);
}

std::vector<GpdFit> gpd_fits(MatrixView rows, const GpdFitOptions& options, Engine& engine) {
  check_options(options);
  for (std::size_t row = 0; row < rows.rows; ++row) check_excesses(rows.slice(row, 1).flat());
  return engine.run(GpdJob{rows, gpd_options_of(options)});
}

GpdFit gpd_fit(std::span<const double> excesses, const GpdFitOptions& options, Engine& engine) {
  const MatrixView one_row = {.data = excesses.data(), .rows = 1, .columns = excesses.size()};
  return gpd_fits(one_row, options, engine).front();
}

}  // namespace shiftbench
