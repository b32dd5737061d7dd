// Approximate, sample, fuzzy and multiscale entropy.
#include <cmath>

#include "shiftbench/common/deviation.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/methods/catalogue.hpp"
#include "shiftbench/methods/windowed.hpp"

namespace shiftbench {
namespace {

/// The work is quadratic, and the CPU kernel keeps 24 + 8 m bytes for each sample.
constexpr std::size_t kMaxTemplateWindow = 20'000'000;

ParamSpecs matching_params(double m, double r_factor) {
  using namespace param;
  return {
      integer("m", m, {1, kMaxOrder}, "samples in a template"),
      number("r_factor", r_factor, kNonNegative, "tolerance, in standard deviations").excludes("r"),
      number("r", kUnset, kNonNegative, "tolerance, in the unit of the samples")};
}

TemplateJob templates_of(const Windows& windows, const Params& params) {
  if (windows.length > kMaxTemplateWindow) {
    refuse("matching all pairs of {} samples is past the limit of {}; set 'window'", windows.length,
           kMaxTemplateWindow);
  }
  const bool relative = !params.has("r");
  return {windows,
          static_cast<int>(params.integer("m")),
          {params.number(relative ? "r_factor" : "r"), relative}};
}

Windows template_windows(const Inputs& inputs, const Params& params) {
  return windows_of(inputs, params, params.integer("m") + 2);
}

MatchSums operator+(const MatchSums& a, const MatchSums& b) {
  return {a.matches_m + b.matches_m, a.matches_m1 + b.matches_m1, a.matches_last + b.matches_last,
          a.log_matches_m + b.log_matches_m, a.log_matches_m1 + b.log_matches_m1};
}

SimilaritySums operator+(const SimilaritySums& a, const SimilaritySums& b) {
  return {a.at_m + b.at_m, a.at_m1 + b.at_m1};
}

/// finish(the sum of its bands) for each window.
template <class Job, class Finish>
auto per_window(Engine& engine, const Job& job, Finish finish) {
  const Items<Job> bands = engine.run(job);
  std::vector<decltype(finish(bands.front()))> results;
  results.reserve(job.windows.count());
  for (std::size_t first = 0, each = job.bands(); first < bands.size(); first += each) {
    typename Job::Item sum = bands[first];
    for (std::size_t i = 1; i < each; ++i) sum = sum + bands[first + i];
    results.push_back(finish(sum));
  }
  return results;
}

/// Matching pairs i < j among the templates that have a longer form.
struct MatchingPairs {
  std::uint64_t at_m;
  std::uint64_t at_m1;

  MatchingPairs(const MatchSums& sums, std::size_t templates)
      : at_m((sums.matches_m - templates) / 2 - (sums.matches_last - 1)),
        at_m1((sums.matches_m1 - (templates - 1)) / 2) {}

  double entropy() const {
    return std::log(static_cast<double>(at_m) / static_cast<double>(at_m1));
  }
};

MatchingPairs matching_pairs(Engine& engine, const TemplateJob& job) {
  return per_window(engine, MatchJob{job},
                    [&](const MatchSums& sums) { return MatchingPairs(sums, job.templates()); })
      .front();
}

Outputs run_approximate_entropy(Engine& engine, const Inputs& inputs, const Params& params) {
  return windowed_outputs(template_windows(inputs, params), params, [&](const Windows& windows) {
    const MatchJob job{templates_of(windows, params)};
    const std::size_t templates = job.templates();
    const auto count = static_cast<double>(templates);
    const double lost_template = std::log1p(-1 / count);
    return per_window(engine, job, [&](const MatchSums& sums) {
      if (sums.matches_m == templates * templates &&
          sums.matches_m1 == (templates - 1) * (templates - 1)) {
        return 0.0;
      }
      return sums.log_matches_m / count - sums.log_matches_m1 / (count - 1) + lost_template;
    });
  });
}

Outputs run_sample_entropy(Engine& engine, const Inputs& inputs, const Params& params) {
  const Windows all = template_windows(inputs, params);
  if (!params.has("window")) {
    const MatchingPairs pairs = matching_pairs(engine, templates_of(all, params));
    return Outputs()
        .with("value", pairs.entropy())
        .with("matches_m", pairs.at_m)
        .with("matches_m1", pairs.at_m1);
  }
  return windowed_outputs(all, params, [&](const Windows& windows) {
    const MatchJob job{templates_of(windows, params)};
    return per_window(engine, job, [&](const MatchSums& sums) {
      return MatchingPairs(sums, job.templates()).entropy();
    });
  });
}

Outputs run_fuzzy_entropy(Engine& engine, const Inputs& inputs, const Params& params) {
  return windowed_outputs(template_windows(inputs, params), params, [&](const Windows& windows) {
    return per_window(
        engine, FuzzyJob{templates_of(windows, params), params.number("power")},
        [](const SimilaritySums& sums) { return std::log(sums.at_m) - std::log(sums.at_m1); });
  });
}

Outputs run_multiscale_entropy(Engine& engine, const Inputs& inputs, const Params& params) {
  const std::size_t scales = params.integer("scales");
  const Windows whole = windows_of(inputs, params, scales * (params.integer("m") + 2));
  TemplateJob job = templates_of(whole, params);
  job.radius = {
      radius_in(job.radius, spread_of_window(whole.series.data(), whole.length).deviation), false};

  std::vector<double> values;
  for (std::size_t scale = 1; scale <= scales; ++scale) {
    std::vector<double> means(whole.length / scale);
    for (std::size_t i = 0; i < means.size(); ++i) {
      means[i] = pairwise_sum(scale, [&](std::size_t k) { return whole.series[i * scale + k]; }) /
                 static_cast<double>(scale);
    }
    job.windows = {means, means.size()};
    values.push_back(matching_pairs(engine, job).entropy());
  }
  return Outputs().with("values", std::move(values));
}

}  // namespace

Operator catalogue::approximate_entropy() {
  return {.name = "approximate_entropy",
          .summary = "ApEn: how much rarer matches get when templates grow by a sample",
          .takes = "a series x",
          .prints = "value; with `window`, values",
          .params = matching_params(3, 0.2) + window_params(),
          .run = run_approximate_entropy};
}

Operator catalogue::sample_entropy() {
  return {
      .name = "sample_entropy",
      .summary = "SampEn: the log ratio of matching pairs of templates of m and of m + 1 samples",
      .takes = "a series x",
      .prints = "value, matches_m, matches_m1; with `window`, values",
      .params = matching_params(3, 0.2) + window_params(),
      .run = run_sample_entropy};
}

Operator catalogue::fuzzy_entropy() {
  const ParamSpecs power = {param::number("power", 2, kPositive, "steepness of the similarity")};
  return {.name = "fuzzy_entropy",
          .summary = "FuzzEn: sample entropy with a graded similarity of centred templates",
          .takes = "a series x",
          .prints = "value; with `window`, values",
          .params = matching_params(3, 0.2) + power + window_params(),
          .run = run_fuzzy_entropy};
}

Operator catalogue::multiscale_entropy() {
  const ParamSpecs scales = {param::integer("scales", 5, {1, 10'000}, "the largest block size")};
  return {.name = "multiscale_entropy",
          .summary = "sample entropy of the means of blocks of 1, 2, ... samples",
          .takes = "a series x",
          .prints = "values",
          .params = scales + matching_params(2, 0.15),
          .run = run_multiscale_entropy};
}

}  // namespace shiftbench
