// The entropies as operators. Each calls its function in entropy.hpp and names the results.
#include "shiftbench/methods/catalogue.hpp"
#include "shiftbench/methods/entropy/entropy.hpp"
#include "shiftbench/operators/typed_operator.hpp"
#include "shiftbench/operators/windowed.hpp"

namespace shiftbench {
namespace {

template <class Options, auto kSlidingEntropy>
Outputs run_sliding(Engine& engine, const Inputs& inputs, const Options& options,
                    const WindowOptions& windows) {
  const std::span<const double> x = single_column(inputs.x, "x");
  return windowed_outputs(kSlidingEntropy(x, windows, options, engine), windows);
}

template <class Options, auto kSlidingEntropy>
std::vector<Outputs> run_sliding_batch(Engine& engine, const Batch& x, const Options& options,
                                       const WindowOptions& windows) {
  const auto measure = [&](std::span<const double> samples, const WindowOptions& laid_out) {
    return kSlidingEntropy(samples, laid_out, options, engine);
  };
  // The histogram of order patterns is updated from window to window.
  constexpr bool kIsOrdinal = std::is_same_v<Options, PermutationEntropyOptions>;
  return measure_each(x, windows, measure,
                      kIsOrdinal ? WindowCost::kItsStep : WindowCost::kItsLength);
}

template <class Options, auto kSlidingEntropy>
Operator sliding_operator(Operator op) {
  return typed_operator(std::move(op), run_sliding<Options, kSlidingEntropy>,
                        run_sliding_batch<Options, kSlidingEntropy>);
}

Outputs outputs_of(const TemplateMatches& matches) {
  return {{{"value", matches.sample_entropy},
           {"matches_m", matches.matches_m},
           {"matches_m1", matches.matches_m1}}};
}

Outputs run_sample_entropy(Engine& engine, const Inputs& inputs, const TemplateOptions& options,
                           const WindowOptions& windows) {
  if (windows.window)
    return run_sliding<TemplateOptions, sliding_sample_entropy>(engine, inputs, options, windows);
  return outputs_of(template_matches(single_column(inputs.x, "x"), options, engine));
}

std::vector<Outputs> run_sample_entropy_batch(Engine& engine, const Batch& x,
                                              const TemplateOptions& options,
                                              const WindowOptions& windows) {
  if (windows.window)
    return run_sliding_batch<TemplateOptions, sliding_sample_entropy>(engine, x, options, windows);
  std::vector<Outputs> all;
  all.reserve(x.size());
  for (const TemplateMatches& matches :
       sliding_template_matches(x.samples(), series_as_windows(x), options, engine))
    all.push_back(outputs_of(matches));
  return all;
}

Outputs run_multiscale_entropy(Engine& engine, const Inputs& inputs,
                               const MultiscaleEntropyOptions& options) {
  const std::span<const double> x = single_column(inputs.x, "x");
  return Outputs().with("values", multiscale_entropy(x, options, engine));
}

}  // namespace

Operator catalogue::approximate_entropy() {
  return sliding_operator<TemplateOptions, sliding_approximate_entropy>(
      {.name = "approximate_entropy",
       .summary = "ApEn: how much rarer matches get when templates grow by a sample",
       .takes = "a series x",
       .prints = "value; with `window`, values"});
}

Operator catalogue::sample_entropy() {
  return typed_operator(
      {.name = "sample_entropy",
       .summary = "SampEn: the log ratio of matching pairs of templates of m and of m + 1 samples",
       .takes = "a series x",
       .prints = "value, matches_m, matches_m1; with `window`, values"},
      run_sample_entropy, run_sample_entropy_batch);
}

Operator catalogue::fuzzy_entropy() {
  return sliding_operator<FuzzyEntropyOptions, sliding_fuzzy_entropy>(
      {.name = "fuzzy_entropy",
       .summary = "FuzzEn: sample entropy with a graded similarity of centred templates",
       .takes = "a series x",
       .prints = "value; with `window`, values"});
}

Operator catalogue::multiscale_entropy() {
  return typed_operator({.name = "multiscale_entropy",
                         .summary = "sample entropy of the means of blocks of 1, 2, ... samples",
                         .takes = "a series x",
                         .prints = "values"},
                        run_multiscale_entropy);
}

Operator catalogue::permutation_entropy() {
  return sliding_operator<PermutationEntropyOptions, sliding_permutation_entropy>(
      {.name = "permutation_entropy",
       .summary = "PeEn: entropy of the order patterns",
       .takes = "a series x",
       .prints = "value; with `window`, values"});
}

Operator catalogue::weighted_permutation_entropy() {
  return sliding_operator<PermutationEntropyOptions, sliding_weighted_permutation_entropy>(
      {.name = "weighted_permutation_entropy",
       .summary = "WPeEn: entropy of the order patterns, each weighted by its variance",
       .takes = "a series x",
       .prints = "value; with `window`, values"});
}

Operator catalogue::increment_entropy() {
  return sliding_operator<IncrementEntropyOptions, sliding_increment_entropy>(
      {.name = "increment_entropy",
       .summary = "IncrEn: entropy of words of quantised increments",
       .takes = "a series x",
       .prints = "value; with `window`, values"});
}

}  // namespace shiftbench
