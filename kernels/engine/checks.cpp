#include "shiftbench/engine/checks.hpp"

#include <fmt/core.h>

#include <array>

#include "shiftbench/api/elm.hpp"
#include "shiftbench/api/entropy.hpp"
#include "shiftbench/api/novelty.hpp"
#include "shiftbench/common/random.hpp"

namespace shiftbench {
namespace {

using Samples = std::vector<double>;

/// A kind of data, made from a sample's index and a standard normal draw.
struct Texture {
  const char* name;
  double (*sample)(std::size_t, double);
  bool keeps_sign = true;

  Texture absolute() const { return {name, sample, false}; }

  Samples operator()(std::size_t size) const {
    Samples samples(size);
    for (std::size_t i = 0; i < size; ++i) {
      const RandomWords words = random_words(size, Stream::kVerification, i, 0);
      samples[i] = sample(i, normal(words[0], words[1]));
      if (!keeps_sign) samples[i] = std::abs(samples[i]);
    }
    return samples;
  }
};

constexpr Texture kNoise = {"noise", [](std::size_t, double z) { return z; }};
constexpr std::array kTextures = {
    kNoise,
    Texture{"ties", [](std::size_t, double z) { return std::round(3 * z) / 10; }},
    Texture{"constant", [](std::size_t, double) { return 0.1; }},
    Texture{"offset 1e9", [](std::size_t, double z) { return 1e9 + z; }},
    Texture{"scale 1e-8", [](std::size_t, double z) { return 1e-8 * z; }},
    Texture{"outlier", [](std::size_t i, double z) { return i % 211 == 17 ? 1e7 : z; }},
};

class CheckList {
 public:
  /// `make` builds the job from `size` samples of the texture.
  template <class Make>
  void add(const std::string& shape, Texture texture, std::size_t size, Make make) {
    using Job = decltype(make(Samples()));
    checks.push_back({std::string(Job::kName), shape + ", " + texture.name,
                      [=](Engine& engine) { engine.run(make(texture(size))); }});
  }

  std::vector<Check> checks;
};

struct ElmShape {
  std::size_t windows;
  std::size_t length;
  std::size_t nodes;
  std::size_t columns = 1;
  double lambda = 1e-3;
  bool scale_windows = true;
};

void add_elm(CheckList& list, Texture texture, ElmShape shape, GramVariant variant) {
  const std::size_t rows = shape.windows + shape.length - 1;
  list.add(fmt::format("{} x {} rows, {} columns, {} nodes, lambda {}, {}, {}", shape.windows,
                       shape.length, shape.columns, shape.nodes, shape.lambda,
                       shape.scale_windows ? "scaled" : "unscaled",
                       variant == GramVariant::kFused ? "fused" : "cublas"),
           texture, (rows + 1) * shape.columns, [=](const Samples& x) {
             return ElmJob{.x = {x.data(), rows, shape.columns},
                           .y = {x.data() + 1, rows, 1},
                           .length = shape.length,
                           .nodes = shape.nodes,
                           .members = shape.windows > 1000 || shape.length > 1000 ? 1U : 2U,
                           .lambda = shape.lambda,
                           .scale_windows = shape.scale_windows,
                           .seed = 0x1234567890,
                           .paired = shape.nodes % 2 == 1,
                           .first_window = 0xFFFFFFFF,
                           .variant = variant};
           });
}

void add_elm_checks(CheckList& list, std::size_t many) {
  constexpr ElmShape kShapes[] = {
      {1, 2, 1},    {2, 17, 15},    {2, 57, 33, 3},       {1, 300, 130},
      {1, 40, 300}, {1, 20011, 21}, {2, 50, 40, 1, 1e-7}, {1, 30, 170, 2, 1e-6}};
  for (const GramVariant variant : {GramVariant::kFused, GramVariant::kCublas}) {
    for (const ElmShape& shape : kShapes) add_elm(list, kNoise, shape, variant);
    for (const Texture& texture : kTextures) {
      add_elm(list, texture, {3, 50, 100}, variant);
      add_elm(list, texture, {20, 9, 7, 1, 1e-3, false}, variant);
    }
  }
  if (many == 0) return;
  add_elm(list, kNoise, {many, 3, 2}, GramVariant::kFused);
  add_elm(list, kNoise, {many, 3, 2}, GramVariant::kCublas);
}

struct WindowShape {
  std::size_t count;
  std::size_t length;
  std::size_t step;
  int m;
};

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
  add(", r 0.3", [=](Windows x) { return MatchJob{{x, m, {0.3, false}}}; });
  add(", r 0", [=](Windows x) { return MatchJob{{x, m, {0, false}}}; });
  add(", weighted", [=](Windows x) { return OrdinalJob{{x, order}, delay, true}; });
  add(", per word", [=](Windows x) { return IncrementJob{{x, order}, 8, true}; });
  if (shape.length > 200) return;
  add(", power 3", [=](Windows x) { return FuzzyJob{{x, m, {0.5}}, 3}; });
  add(", power 0.5", [=](Windows x) { return FuzzyJob{{x, m, {0.2}}, 0.5}; });
  add(", narrow", [=](Windows x) { return FuzzyJob{{x, m, {0.01}}}; });
  add(", r 0", [=](Windows x) { return FuzzyJob{{x, m, {0, false}}}; });
}

void add_entropy_checks(CheckList& list, std::size_t many) {
  constexpr WindowShape kShapes[] = {{1, 3, 1, 1},    {2, 10, 20, 8},   {3, 63, 1, 2},
                                     {3, 64, 7, 5},   {2, 122, 1, 2},   {2, 123, 1, 3},
                                     {33, 129, 2, 4}, {2, 545, 600, 8}, {2, 1537, 11, 1}};
  for (const WindowShape& shape : kShapes) add_entropies(list, kNoise, shape, true);
  for (const Texture& texture : kTextures) {
    add_entropies(list, texture, {40, 100, 1, 3}, true);
    add_entropies(list, texture, {1, 2100, 1, 2}, true);
  }
  if (many > 0) add_entropies(list, kNoise, {many, 6, 1, 2}, false);
}

constexpr std::array kEstimators = {std::pair{GpdEstimator::kMl, "ml"},
                                    std::pair{GpdEstimator::kQml, "qml"},
                                    std::pair{GpdEstimator::kMom, "mom"}};

struct ScoreShape {
  std::size_t rows;
  std::size_t weights;
  std::size_t window;
  std::size_t tail;
};

void add_scores(CheckList& list, Texture texture, ScoreShape shape, std::size_t estimators) {
  const std::size_t rows = shape.rows + shape.window;
  const std::string name =
      fmt::format("{} rows x {}, window {}", shape.rows, shape.weights, shape.window);
  const auto base = [=](const Samples& a) {
    return IncrementScoreJob{{a.data(), rows, shape.weights}, shape.window};
  };
  list.add(name, texture.absolute(), rows * shape.weights,
           [=](const Samples& a) { return LearningEntropyJob{base(a), shape.weights == 2}; });
  for (const auto& [estimator, label] : std::span(kEstimators).first(estimators)) {
    list.add(name + ", " + label, texture.absolute(), rows * shape.weights,
             [=, options = GpdOptions{estimator}](const Samples& a) {
               return EseJob{base(a), shape.tail, options};
             });
  }
}

void add_roc(CheckList& list, Texture texture, std::size_t size) {
  list.checks.push_back(
      {"roc", fmt::format("{} scores, {}", size, texture.name), [=](Engine& engine) {
         std::vector<std::uint8_t> labels(size);
         for (std::size_t i = 0; i < size; i += 3) labels[i] = 1;
         engine.run(RocJob{texture(size), labels});
       }});
}

void add_novelty_checks(CheckList& list, std::size_t many) {
  constexpr ScoreShape kShapes[] = {
      {1, 1, 2, 2}, {33, 2, 7, 7}, {513, 1, 1200, 120}, {40, 1, 4000, 400}};
  for (const ScoreShape& shape : kShapes) add_scores(list, kNoise, shape, 3);
  if (many > 0) add_scores(list, kNoise, {many, 1, 20, 5}, 1);
  add_roc(list, kNoise, 2);
  for (const Texture& texture : kTextures) {
    add_scores(list, texture, {600, 2, 300, 31}, 3);
    add_roc(list, texture, 70001);
    for (const bool gngd : {false, true}) {
      list.add(gngd ? "gngd" : "nlms", texture, 500, [=](const Samples& x) {
        static constexpr std::array kStart = {0.1, -0.2, 0.3, 0.0};
        return FilterJob{{x.data(), 500}, std::span(x).subspan(3), 3, true, kStart, {gngd}};
      });
    }
  }
  for (const auto& [estimator, label] : kEstimators) {
    const GpdOptions options{estimator};
    for (const std::size_t size : {2, 9, 120, 1001}) {
      list.add(fmt::format("50 tails of {}, {}", size, label), kNoise.absolute(), 50 * size,
               [=](const Samples& y) { return GpdJob{{y.data(), 50, size}, options}; });
    }
    const TrialJob trials = {9, 0xFFFFFFFC, 0x1234567890, 0.5, false, options};
    list.add(fmt::format("9 trials, {}", label), kNoise, 0, [=](const Samples&) { return trials; });
  }
  list.add("1 trial, product input", kNoise, 0,
           [](const Samples&) { return TrialJob{1, 0, 2, 2.5, true}; });
  if (many == 0) return;
  list.add(fmt::format("{} trials", many / 40), kNoise, 0,
           [=](const Samples&) { return TrialJob{many / 40, 0, 3, 0.1}; });
}

}  // namespace

std::vector<Check> kernel_checks(std::size_t many) {
  CheckList list;
  add_elm_checks(list, many);
  add_entropy_checks(list, many);
  add_novelty_checks(list, many);
  return std::move(list.checks);
}

std::size_t many_windows_for(const Backend& backend) {
  // A GPU's chunk holds up to 2^20 items; the emulator's memory is small, and so are its chunks.
  return backend.on_device && backend.timed ? 1'100'000 : 66'000;
}

Trace run_check(const Check& check, const Backend& backend) {
  Engine engine(backend, {.verification_work = 2e8});
  try {
    check.run(engine);
    return engine.trace();
  } catch (const std::runtime_error& error) {
    return {.verification = {.passed = false, .max_error = kMismatch, .failure = error.what()}};
  }
}

}  // namespace shiftbench
