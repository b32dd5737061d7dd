// The novelty scores as operators. Each calls its function in novelty.hpp and names the results.
#include "shiftbench/methods/catalogue.hpp"
#include "shiftbench/methods/novelty/gpd.hpp"
#include "shiftbench/operators/batch.hpp"
#include "shiftbench/operators/typed_operator.hpp"

namespace shiftbench {
namespace {

Operator on_filter(Operator op) {
  op.takes = "a series x; or input rows x and targets y";
  op.needs_y = NeedsY::kOptional;
  return op;
}

Outputs run_adaptive_filter(Engine& engine, const Inputs& inputs, const FilterOptions& filter) {
  FilterOutput output = adaptive_filter({inputs.x, inputs.y}, filter, engine);
  return Outputs()
      .with("errors", std::move(output.errors))
      .with("weights", std::move(output.weights));
}

template <class Options, auto kScores>
Outputs run_novelty_score(Engine& engine, const Inputs& inputs, const Options& options,
                          const FilterOptions& filter) {
  return Outputs().with("values", kScores({inputs.x, inputs.y}, options, filter, engine));
}

Outputs outputs_of(const GpdFit& fit) {
  return Outputs().with("shape", fit.shape).with("scale", fit.scale);
}

Outputs run_gpd_fit(Engine& engine, const Inputs& inputs, const GpdFitOptions& options) {
  return outputs_of(gpd_fit(single_column(inputs.x, "x"), options, engine));
}

std::vector<Outputs> run_gpd_fit_batch(Engine& engine, const Batch& x,
                                       const GpdFitOptions& options) {
  const MatrixView rows = {.data = x.samples().data(), .rows = x.size(), .columns = x.length()};
  std::vector<Outputs> all;
  for (const GpdFit& fit : gpd_fits(rows, options, engine)) all.push_back(outputs_of(fit));
  return all;
}

Outputs run_roc(Engine& engine, const Inputs& inputs) {
  RocCurve curve = roc(single_column(inputs.x, "x"), single_column(inputs.y, "y"), engine);
  return Outputs()
      .with("auc", curve.auc)
      .with("fpr", std::move(curve.fpr))
      .with("tpr", std::move(curve.tpr));
}

}  // namespace

Operator catalogue::adaptive_filter() {
  return typed_operator(on_filter({.name = "adaptive_filter",
                                   .summary = "a linear predictor adapted by NLMS or GNGD",
                                   .prints = "errors, weights"}),
                        run_adaptive_filter);
}

Operator catalogue::learning_entropy() {
  return typed_operator(
      on_filter({.name = "learning_entropy",
                 .summary = "LE: novelty as the summed z-scores of a filter's weight increments",
                 .prints = "values"}),
      run_novelty_score<LearningEntropyOptions, shiftbench::learning_entropy>);
}

Operator catalogue::elbnd() {
  return typed_operator(
      on_filter({.name = "elbnd",
                 .summary = "ELBND: novelty as a filter's error times its weight increments",
                 .prints = "values"}),
      run_novelty_score<ElbndOptions, shiftbench::elbnd>);
}

Operator catalogue::extreme_seeking_entropy() {
  return typed_operator(
      on_filter({.name = "extreme_seeking_entropy",
                 .summary = "ESE: novelty as the improbability of increments under a fitted tail",
                 .prints = "values"}),
      run_novelty_score<EseOptions, shiftbench::extreme_seeking_entropy>);
}

Operator catalogue::gpd_fit() {
  return typed_operator({.name = "gpd_fit",
                         .summary = "fits a generalised Pareto distribution at location 0",
                         .takes = "excesses x",
                         .prints = "shape, scale"},
                        run_gpd_fit, run_gpd_fit_batch);
}

Operator catalogue::roc() {
  return typed_operator({.name = "roc",
                         .summary = "the ROC curve and its area; a higher score means class 1",
                         .takes = "scores x and labels y",
                         .prints = "auc, fpr, tpr",
                         .needs_y = NeedsY::kYes},
                        run_roc);
}

}  // namespace shiftbench
