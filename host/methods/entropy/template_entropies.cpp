// Entropies that compare every pair of templates, which are runs of m consecutive samples. They
// follow section 3.2 of Ding and Luo (2019), "The Entropy-Based Time Domain Feature Extraction for
// Online Concept Drift Detection", whose equations have no numbers.
//
// Approximate entropy (Pincus, 1995) is phi(m) - phi(m + 1), where phi(k) is the mean log share of
// the templates of k samples that match each one. Sample entropy (Richman, Lake and Moorman, 2004)
// is ln(B / A), where B and A count the matching pairs at m and m + 1 samples. Fuzzy entropy sums a
// graded similarity in place of each count. Multiscale entropy is the sample entropy of ever
// coarser block means. The kernels give sums over bands of templates, which are combined for each
// window.
#include "shiftbench/common/deviation.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/core/options.hpp"
#include "shiftbench/methods/entropy/entropy.hpp"
#include "shiftbench/operators/summaries.hpp"
#include "shiftbench/operators/windowed.hpp"

namespace shiftbench {
namespace {

/// The work is quadratic for m over 2, and the CPU kernels keep up to 120 bytes for each sample.
constexpr std::size_t kMaxTemplateWindow = 20'000'000;

template <class Options>
void declare_matching(Options& options, OptionFields& fields) {
  fields.add("m", options.m, {1, kMaxOrder}, "samples in a template");
  fields.add("r_factor", options.r_factor, kNonNegative, "tolerance, in standard deviations")
      .excludes("r");
  fields.add("r", options.r, kNonNegative, "tolerance, in the unit of the samples");
}

/// The fewest samples that hold a pair of templates of m + 1 samples.
std::size_t samples_for_a_pair(std::size_t m) { return m + 2; }

template <class Options>
TemplateJob template_job(const Windows& windows, const Options& options) {
  if (windows.length > kMaxTemplateWindow) {
    refuse("matching all pairs of {} samples is past the limit of {}; set 'window'", windows.length,
           kMaxTemplateWindow);
  }
  const Radius radius = {.value = options.r.value_or(options.r_factor), .relative = !options.r};
  return {.windows = windows, .m = static_cast<int>(options.m), .radius = radius};
}

std::vector<double> match_entropies(MatchEntropy entropy, std::span<const double> x,
                                    const WindowOptions& windows, const TemplateOptions& options,
                                    Engine& engine) {
  check_options(options);
  if (!options.r) require_squarable(x);
  const Windows all = windows_of(x, windows, samples_for_a_pair(options.m));
  return measure_in_batches(all, [&](const Windows& batch) {
    const MatchJob job = {template_job(batch, options)};
    return run_summary(engine, MatchEntropyJob{job, MatchEntropyRule(job, entropy)});
  });
}

/// The means of disjoint blocks of `scale` samples. A last, shorter block is dropped.
std::vector<double> coarse_grained(std::span<const double> x, std::size_t scale) {
  std::vector<double> means(x.size() / scale);
  for (std::size_t block = 0; block < means.size(); ++block) {
    const double sum = pairwise_sum(scale, [&](std::size_t i) { return x[block * scale + i]; });
    means[block] = sum / static_cast<double>(scale);
  }
  return means;
}

}  // namespace

void TemplateOptions::declare(OptionFields& fields) { declare_matching(*this, fields); }

double approximate_entropy(std::span<const double> x, const TemplateOptions& options,
                           Engine& engine) {
  return sliding_approximate_entropy(x, {}, options, engine).front();
}

std::vector<double> sliding_approximate_entropy(std::span<const double> x,
                                                const WindowOptions& windows,
                                                const TemplateOptions& options, Engine& engine) {
  return match_entropies(MatchEntropy::kApproximate, x, windows, options, engine);
}

double sample_entropy(std::span<const double> x, const TemplateOptions& options, Engine& engine) {
  return template_matches(x, options, engine).sample_entropy;
}

std::vector<double> sliding_sample_entropy(std::span<const double> x, const WindowOptions& windows,
                                           const TemplateOptions& options, Engine& engine) {
  return match_entropies(MatchEntropy::kSample, x, windows, options, engine);
}

TemplateMatches template_matches(std::span<const double> x, const TemplateOptions& options,
                                 Engine& engine) {
  return sliding_template_matches(x, {}, options, engine).front();
}

std::vector<TemplateMatches> sliding_template_matches(std::span<const double> x,
                                                      const WindowOptions& windows,
                                                      const TemplateOptions& options,
                                                      Engine& engine) {
  check_options(options);
  if (!options.r) require_squarable(x);
  const Windows all = windows_of(x, windows, samples_for_a_pair(options.m));
  std::vector<TemplateMatches> matches;
  matches.reserve(all.count());
  for (const Windows& batch : batches_of(all)) {
    const PairCountJob job = PairCountJob::of(template_job(batch, options));
    for (const PairCounts& pairs : run_summary(engine, job))
      matches.push_back({pairs.at_m, pairs.at_m1, pairs.entropy()});
  }
  return matches;
}

void FuzzyEntropyOptions::declare(OptionFields& fields) {
  declare_matching(*this, fields);
  fields.add("power", power, kPositive, "steepness of the similarity");
}

double fuzzy_entropy(std::span<const double> x, const FuzzyEntropyOptions& options,
                     Engine& engine) {
  return sliding_fuzzy_entropy(x, {}, options, engine).front();
}

std::vector<double> sliding_fuzzy_entropy(std::span<const double> x, const WindowOptions& windows,
                                          const FuzzyEntropyOptions& options, Engine& engine) {
  check_options(options);
  if (!options.r) require_squarable(x);
  const Windows all = windows_of(x, windows, samples_for_a_pair(options.m));
  return measure_in_batches(all, [&](const Windows& batch) {
    const FuzzyJob job = {template_job(batch, options), options.power};
    return run_summary(engine, FuzzyEntropyJob{job, {.group = job.bands()}});
  });
}

void MultiscaleEntropyOptions::declare(OptionFields& fields) {
  fields.add("scales", scales, {1, 10'000}, "the largest block size");
  declare_matching(*this, fields);
}

std::vector<double> multiscale_entropy(std::span<const double> x,
                                       const MultiscaleEntropyOptions& options, Engine& engine) {
  check_options(options);
  if (!options.r) require_squarable(x);
  const Windows whole = windows_of(x, {}, options.scales * samples_for_a_pair(options.m));
  TemplateJob job = template_job(whole, options);
  // The tolerance is fixed once, or it would shrink with the variance of the block means.
  const double deviation = spread_of_window(x.data(), x.size()).deviation;
  job.radius = {.value = radius_in(job.radius, deviation), .relative = false};

  std::vector<double> entropies;
  for (std::size_t scale = 1; scale <= options.scales; ++scale) {
    const std::vector<double> means = coarse_grained(x, scale);
    job.windows = {.series = means, .length = means.size()};
    entropies.push_back(run_summary(engine, PairCountJob::of(job)).front().entropy());
  }
  return entropies;
}

}  // namespace shiftbench
