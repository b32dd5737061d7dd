// What the checks of all kernel families share.
#pragma once

#include <fmt/core.h>

#include <array>

#include "shiftbench/common/random.hpp"
#include "shiftbench/engine/checks.hpp"

namespace shiftbench {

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

inline constexpr Texture kNoise = {"noise", [](std::size_t, double z) { return z; }};
inline constexpr std::array kTextures = {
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
  void add(const std::string& shape, Texture texture, std::size_t size, const Make& make) {
    using Job = decltype(make(Samples()));
    checks.push_back({std::string(Job::kName), shape + ", " + texture.name,
                      [=](Engine& engine) { engine.run(make(texture(size))); }});
  }

  std::vector<Check> checks;
};

void add_elm_checks(CheckList& list, std::size_t many);
void add_rival_checks(CheckList& list, std::size_t many);
void add_entropy_checks(CheckList& list, std::size_t many);
void add_emd_checks(CheckList& list, std::size_t many);
void add_forest_checks(CheckList& list, std::size_t many);
void add_novelty_checks(CheckList& list, std::size_t many);

}  // namespace shiftbench
