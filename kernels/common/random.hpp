// Random numbers from the counter-based generator Philox4x32-10 (Salmon and others, 2011). Every
// draw is a pure function of seed, stream, item and position, so no result depends on how work is
// divided among threads, chunks, shards or devices.
#pragma once

// Spares every includer the SSE intrinsics headers, which Philox does not use.
#define R123_USE_SSE 0
#define R123_USE_SSE4_1 0
#define R123_USE_SSE4_2 0
#define R123_USE_AES_NI 0
#include <Random123/philox.h>

#include <cmath>
#include <cstdint>
#include <numbers>

#include "shiftbench/common/portability.hpp"

namespace shiftbench {

/// The purpose of a draw. Stored results depend on these numbers: only ever append.
enum class Stream : std::uint8_t {
  kTrialSamples = 0,
  kTrialSetup = 1,
  kElmNodes = 2,
  kVerification = 3,
  kGenerator = 4,
  kCentres = 5,
  kFoldsX = 6,
  kFoldsY = 7,
  kRandomScore = 8,
  kCalibration = 9,
  kPredictor = 10,
  kTimingTrial = 11,
  kBags = 12,
  kNodeFeatures = 13,
  kPermutations = 14,
  kSurrogates = 15,
  kTiedRanks = 24,
  kWaveformTrees = 25,
};

inline constexpr int kPhiloxRounds = 10;

using RandomWords = philox4x32_ctr_t;

SHIFTBENCH_HD RandomWords random_words(std::uint64_t seed, Stream stream, std::uint64_t item,
                                       std::uint32_t position) {
  const philox4x32_key_t key = {
      {static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32)}};
  const philox4x32_ctr_t counter = {{position, static_cast<std::uint32_t>(stream),
                                     static_cast<std::uint32_t>(item),
                                     static_cast<std::uint32_t>(item >> 32)}};
  return philox4x32_R(kPhiloxRounds, counter, key);
}

/// Uniform on (0, 1).
SHIFTBENCH_HD double uniform(std::uint32_t word) { return (word + 0.5) * 0x1p-32; }

/// Uniform on (-1, 1).
SHIFTBENCH_HD double uniform_signed(std::uint32_t word) { return 2 * uniform(word) - 1; }

/// Uniform on 0 ... count - 1.
SHIFTBENCH_HD std::uint32_t uniform_below(std::uint32_t word, std::uint64_t count) {
  return static_cast<std::uint32_t>(word * count >> 32);
}

/// Standard normal, by Box and Muller.
SHIFTBENCH_HD double normal(std::uint32_t radius_word, std::uint32_t angle_word) {
  return std::sqrt(-2 * std::log(uniform(radius_word))) *
         std::cos(2 * std::numbers::pi * uniform(angle_word));
}

}  // namespace shiftbench
