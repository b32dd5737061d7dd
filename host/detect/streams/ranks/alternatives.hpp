// The changes that ranks are tested for. Each shifts or stretches a standard normal value, of which
// only the rank's cell is seen. The likelihood ratio of a cell is its chance after the change over
// its width. That holds with ties too: for on/off data it is the ratio of two Bernoulli laws.
#pragma once

#include <array>
#include <cstdint>

#include "shiftbench/detect/streams/ranks/rank_window.hpp"

namespace shiftbench::live {

struct Alternative {
  double shift;
  double stretch;
  /// Its prior odds.
  double odds;
};

inline constexpr std::size_t kAlternatives = 24;
using ByAlternative = std::array<double, kAlternatives>;

/// Neighbouring shifts differ by a factor of 1.6, so that one of them gains 95% of what the true
/// one would. Large shifts have the best odds, since one row more is a large share of their delay.
inline constexpr std::array<Alternative, kAlternatives> kAlternativeTable = {{
    {0.125, 1, 1}, {-0.125, 1, 1},  {0.2, 1, 1}, {-0.2, 1, 1},    {0.32, 1, 2}, {-0.32, 1, 2},
    {0.5, 1, 3},   {-0.5, 1, 3},    {0.8, 1, 5}, {-0.8, 1, 5},    {1.3, 1, 8},  {-1.3, 1, 8},
    {2, 1, 12},    {-2, 1, 12},     {3, 1, 12},  {-3, 1, 12},     {0, 1.2, 1},  {0, 1 / 1.2, 1},
    {0, 1.5, 2},   {0, 1 / 1.5, 2}, {0, 2.2, 2}, {0, 1 / 2.2, 2}, {0, 5, 1},    {0, 1 / 5.0, 1},
}};

/// The prior probabilities.
inline constexpr ByAlternative kAlternativeWeights = [] {
  double total = 0;
  for (const Alternative& change : kAlternativeTable) total += change.odds;
  ByAlternative weights{};
  for (std::size_t k = 0; k < kAlternatives; ++k) weights[k] = kAlternativeTable[k].odds / total;
  return weights;
}();

/// Each has a mean of 1 while nothing changes.
ByAlternative likelihood_ratios(RankCell cell);

/// For each alternative, the one that its first row follows.
using Onsets = std::array<std::uint8_t, kAlternatives>;

/// An autoregression soon predicts most of a step, and leaves only `lasting_share` in its errors.
Onsets onsets_of_steps(double lasting_share);

/// Nearly the standard normal quantile of a share.
double normal_score(double share);

}  // namespace shiftbench::live
