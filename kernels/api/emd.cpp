#include "shiftbench/api/emd.hpp"

#include "shiftbench/api/template_sums.hpp"

namespace shiftbench {

double measure_imfs(const ImfEntropyJob& job, const EntropyKernels& kernels, std::size_t imf,
                    const ImfBatch& batch, ImfEntropyJob::Item* out) {
  using enum Feature;
  const Windows& imfs = batch.imfs;
  Call call;
  const auto wants = [&](Feature feature) {
    return job.wanted[ImfEntropyJob::place(imf, feature)];
  };
  const auto put = [&](Feature feature, const auto& results, auto value_of) {
    for (std::size_t i = 0; wants(feature) && i < results.size(); ++i)
      out[i][ImfEntropyJob::place(imf, feature)] = value_of(results[i]);
  };
  const auto finite = [](double entropy, const TemplateJob& of) {
    const auto templates = static_cast<double>(of.templates());
    return std::isfinite(entropy) ? entropy : std::log((templates - 1) * (templates - 2) / 2);
  };
  const auto put_sample_entropy = [&](Feature feature, const TemplateJob& of,
                                      const Items<MatchJob>& sums) {
    put(feature, sums, [&](const MatchSums& window) {
      return finite(MatchingPairs(window, of.templates()).entropy(), of);
    });
  };

  const TemplateJob templates = {imfs, 3, {0.2}};
  if (wants(kApproximate) || wants(kSample)) {
    const Items<MatchJob> sums = by_window(kernels.matches({templates}, call), templates);
    put(kApproximate, sums, [&](const MatchSums& window) {
      return approximate_entropy_of(window, templates.templates());
    });
    put_sample_entropy(kSample, templates, sums);
  }
  if (wants(kFuzzy)) {
    put(kFuzzy, by_window(kernels.fuzzy({templates}, call), templates),
        [&](const SimilaritySums& window) { return finite(fuzzy_entropy_of(window), templates); });
  }
  for (const Feature feature : {kPermutation, kWeightedPermutation}) {
    if (!wants(feature)) continue;
    put(feature, kernels.ordinal({{imfs, 4}, 1, feature == kWeightedPermutation}, call),
        [](double nats) { return nats / std::log(24); });
  }
  if (wants(kIncrement)) put(kIncrement, kernels.increment({{imfs, 3}, 2}, call), std::identity());
  if (wants(kMultiscale)) {
    const TemplateJob coarse = {batch.halved, 2, {0.15, false}};
    put_sample_entropy(kMultiscale, coarse, by_window(kernels.matches({coarse}, call), coarse));
  }
  put(kDeviation, batch.deviations,
      [](double deviation) { return std::log(std::max(deviation, 1e-150)); });
  return call.device_seconds;
}

}  // namespace shiftbench
