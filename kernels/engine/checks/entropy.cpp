#include "shiftbench/api/summaries.hpp"
#include "shiftbench/engine/checks/list.hpp"

namespace shiftbench {
namespace {

/// Far outside the range of single precision.
constexpr std::array kExtremeScales = {
    Texture{"scale 1e-120", [](std::size_t, double z) { return 1e-120 * z; }},
    Texture{"scale 1e99", [](std::size_t, double z) { return 1e99 * z; }},
};

struct WindowShape {
  std::size_t count;
  std::size_t length;
  std::size_t step;
  int m;
};

MatchEntropyJob entropy_job(Windows windows, int m, MatchEntropy entropy) {
  const MatchJob job = {{windows, m, {0.2}}};
  return {job, {job, entropy}};
}

void add_entropies(CheckList& list, Texture texture, WindowShape shape, bool all_variants) {
  const auto add = [&](const char* variant, auto make) {
    list.add(fmt::format("{} x {} samples, step {}, m {}{}", shape.count, shape.length, shape.step,
                         shape.m, variant),
             texture, (shape.count - 1) * shape.step + shape.length,
             [=](const Samples& x) { return make(Windows{x, shape.length, shape.step}); });
  };
  const int m = shape.m;
  const int order = std::max(m, 2);
  add("", [=](Windows x) { return MatchJob{{x, m, {0.2}}}; });
  add("", [=](Windows x) { return FuzzyJob{{x, m, {0.2}}}; });
  add("", [=](Windows x) { return OrdinalJob{{x, order}}; });
  add("", [=](Windows x) { return IncrementJob{{x, order}, 2}; });
  if (!all_variants) return;
  const std::size_t delay = shape.length > 50 ? 3 : 1;
  add(", approximate entropy",
      [=](Windows x) { return entropy_job(x, m, MatchEntropy::kApproximate); });
  add(", sample entropy", [=](Windows x) { return entropy_job(x, m, MatchEntropy::kSample); });
  add(", pairs, r 0.3", [=](Windows x) { return PairCountJob::of({x, m, {0.3, false}}); });
  add(", r 0.3", [=](Windows x) { return MatchJob{{x, m, {0.3, false}}}; });
  add(", r 0", [=](Windows x) { return MatchJob{{x, m, {0, false}}}; });
  add(", weighted", [=](Windows x) { return OrdinalJob{{x, order}, delay, true}; });
  add(", per word", [=](Windows x) { return IncrementJob{{x, order}, 8, true}; });
  if (shape.length > 200) return;
  add(", entropy", [=](Windows x) {
    const FuzzyJob job = {{x, m, {0.2}}};
    return FuzzyEntropyJob{job, {job.bands()}};
  });
  add(", power 3", [=](Windows x) { return FuzzyJob{{x, m, {0.5}}, 3}; });
  add(", power 0.5", [=](Windows x) { return FuzzyJob{{x, m, {0.2}}, 0.5}; });
  add(", narrow", [=](Windows x) { return FuzzyJob{{x, m, {0.01}}}; });
  add(", r 0", [=](Windows x) { return FuzzyJob{{x, m, {0, false}}}; });
}

}  // namespace

void add_entropy_checks(CheckList& list, std::size_t many) {
  constexpr WindowShape kShapes[] = {{1, 3, 1, 1},     {2, 10, 20, 8},  {3, 63, 1, 2},
                                     {3, 64, 7, 5},    {2, 122, 1, 2},  {2, 123, 1, 3},
                                     {33, 129, 2, 4},  {2, 248, 5, 8},  {2, 1025, 1, 2},
                                     {2, 545, 600, 8}, {2, 1537, 11, 1}};
  for (const WindowShape& shape : kShapes) add_entropies(list, kNoise, shape, true);
  for (const Texture& texture : kTextures) {
    add_entropies(list, texture, {40, 100, 1, 3}, true);
    add_entropies(list, texture, {1, 2100, 1, 2}, true);
  }
  for (const Texture& texture : kExtremeScales) add_entropies(list, texture, {5, 130, 1, 2}, false);
  if (many == 0) return;
  add_entropies(list, kNoise, {many, 6, 1, 2}, false);
  // So many templates match that the cpu back end counts them by ranges.
  list.add("1 x 25000 samples, m 2, r 1", kNoise, 25'000,
           [](const Samples& x) { return MatchJob{{{x, x.size()}, 2, {1}}}; });
}

}  // namespace shiftbench
