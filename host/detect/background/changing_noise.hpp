// Noise whose variance and autocorrelation may change, given as normal scores.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "shiftbench/detect/method.hpp"

namespace shiftbench {

/// The least rows that tell a variance or a correlation.
inline constexpr std::size_t kShortestNoise = 10;
/// The highest order of the autoregression of one segment's noise.
inline constexpr std::size_t kOrderOfSegment = 3;

/// For each row, its score's magnitude and its products with the last two scores. Each has variance
/// 1 in white noise, and a change of the noise is a change of their levels.
inline constexpr std::size_t kNoiseFeatures = 3;
std::array<double, kNoiseFeatures> noise_features_at(std::span<const double> scores,
                                                     std::size_t row);

/// The changes of level in those features.
Changes noise_proposals(const Engine& engine, std::span<const double> scores, double penalty);

enum class NoisePattern : std::uint8_t {
  kNone,
  /// Large values come a little in clusters, and would pass for changes of variance.
  kBursts,
  /// The noise or its magnitude is clearly autocorrelated, as it is in a waveform.
  kIrregular,
};

/// What is left between such changes.
NoisePattern pattern_of_noise(const std::vector<double>& scores, const Changes& changes);

}  // namespace shiftbench
