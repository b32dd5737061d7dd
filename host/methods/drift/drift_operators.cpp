// The drift family as operators. Each calls its function in drift.hpp and names the results.
#include "shiftbench/methods/catalogue.hpp"
#include "shiftbench/methods/drift/drift.hpp"
#include "shiftbench/methods/drift/emd.hpp"
#include "shiftbench/operators/detector.hpp"
#include "shiftbench/operators/typed_operator.hpp"
#include "shiftbench/operators/windowed.hpp"

namespace shiftbench {
namespace {

Outputs outputs_of(ModeDecomposition modes) {
  return Outputs().with("imfs", std::move(modes.imfs)).with("residue", std::move(modes.residue));
}

Outputs run_emd(Engine& engine, const Inputs& inputs, const EmdOptions& options) {
  return outputs_of(emd(single_column(inputs.x, "x"), options, engine));
}

std::vector<Outputs> run_emd_batch(Engine& engine, const Batch& x, const EmdOptions& options) {
  std::vector<Outputs> all;
  for (ModeDecomposition& modes :
       emd_of_windows(x.samples(), series_as_windows(x), options, engine))
    all.push_back(outputs_of(std::move(modes)));
  return all;
}

Outputs run_imf_entropy(Engine& engine, const Inputs& inputs, const ImfEntropyOptions& options) {
  return Outputs().with("values", imf_entropy(single_column(inputs.x, "x"), options, engine));
}

std::vector<Outputs> run_imf_entropy_batch(Engine& engine, const Batch& x,
                                           const ImfEntropyOptions& options) {
  const auto measure = [&](std::span<const double> samples, const WindowOptions& windows) {
    ImfEntropyOptions laid_out = options;
    laid_out.step = windows.step;
    return imf_entropy(samples, laid_out, engine);
  };
  return measure_each(x, {options.window, options.step}, measure);
}

Outputs run_glr(Engine& /*engine*/, const Inputs& inputs, const GlrOptions& options,
                const SequentialGlrOptions& sequence) {
  const std::span<const double> x = single_column(inputs.x, "x");
  if (sequence.startup) return with_alarms(Outputs(), sequential_glr(x, sequence, options));
  const GlrTest test = glr(x, options);
  return Outputs()
      .with("statistic", test.statistic)
      .with("change_point", test.change_point)
      .with("threshold", test.threshold);
}

Outputs run_drift_metrics(Engine& /*engine*/, const Inputs& inputs,
                          const DriftMetricsOptions& options) {
  const std::span<const double> alarms = single_column(inputs.x, "x");
  std::span<const double> positions;
  if (!inputs.y.empty()) positions = single_column(inputs.y, "y");
  const DriftScore score = drift_metrics(alarms, options, positions);
  return Outputs()
      .with("delay", score.delay)
      .with("offset", score.offset)
      .with("false_alarms", std::uint64_t{score.false_alarms})
      .with("misses", std::uint64_t{score.misses});
}

Outputs run_cohen_kappa(Engine& /*engine*/, const Inputs& inputs) {
  require_equal_rows(inputs);
  return Outputs().with("value",
                        cohen_kappa(single_column(inputs.x, "x"), single_column(inputs.y, "y")));
}

}  // namespace

Operator catalogue::emd() {
  return typed_operator(
      {.name = "emd",
       .summary = "empirical mode decomposition into intrinsic mode functions, the fastest first",
       .takes = "a series x",
       .prints = "imfs, residue"},
      run_emd, run_emd_batch);
}

Operator catalogue::imf_entropy() {
  return typed_operator({.name = "imf_entropy",
                         .summary = "an entropy of an IMF of each window: one feature of ETFE",
                         .takes = "a series x",
                         .prints = "values"},
                        run_imf_entropy, run_imf_entropy_batch);
}

Operator catalogue::glr() {
  return typed_operator(
      {.name = "glr",
       .summary = "the likelihood ratio test for one change of mean or variance",
       .takes = "a series x",
       .prints = "statistic, change_point, threshold; with `startup`, alarms, change_points"},
      run_glr);
}

Operator catalogue::etfe() {
  return alarm_operator<EtfeOptions, etfe_stream>(
      "etfe", "drift detector: a GLR test on the entropies of each window's IMFs");
}

Operator catalogue::fedd() {
  return alarm_operator<FeddOptions, fedd_stream>(
      "fedd", "drift detector: the distance of a window's statistics from the first window's");
}

Operator catalogue::elm_ddm() {
  return alarm_operator<ElmChartOptions, elm_ddm_stream>(
      "elm_ddm", "drift detector: the rate of a predictor's large errors");
}

Operator catalogue::elm_ecdd() {
  return alarm_operator<ElmChartOptions, elm_ecdd_stream>(
      "elm_ecdd", "drift detector: a weighted mean of a predictor's errors");
}

Operator catalogue::elm_ph() {
  return alarm_operator<ElmChartOptions, elm_ph_stream>(
      "elm_ph", "drift detector: the Page-Hinkley test on a predictor's errors");
}

Operator catalogue::drift_metrics() {
  return typed_operator(
      {.name = "drift_metrics",
       .summary = "how well alarms find known drifts",
       .takes = "alarm times x, which may be none, and optionally estimated positions y",
       .prints = "delay, offset, false_alarms, misses",
       .needs_y = NeedsY::kOptional,
       .takes_empty = true},
      run_drift_metrics);
}

Operator catalogue::cohen_kappa() {
  return typed_operator({.name = "cohen_kappa",
                         .summary = "agreement of two labellings beyond chance",
                         .takes = "labels x and y",
                         .prints = "value",
                         .needs_y = NeedsY::kYes},
                        run_cohen_kappa);
}

}  // namespace shiftbench
