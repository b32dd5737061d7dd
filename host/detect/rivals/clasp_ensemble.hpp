// ClaSP's ensemble of temporal constraints (Ermshaus, Schäfer and Leser, 2023). A waveform that
// comes back hides its changes from the profile of a whole segment (class_profile.hpp), so random
// stretches of the segment get profiles too. A peak's score rises with the share of the segment
// that its stretch covers. The stretches are tried from the longest down, and the neighbours of one
// are searched only if it can still win. Most segments need no stretch but the whole.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "shiftbench/detect/rivals/clasp_neighbours.hpp"

namespace shiftbench {

struct ClaspRules {
  /// The number of stretches, with the whole segment.
  std::size_t estimators = 0;
  /// A segment has at least this many windows, and this share of the series.
  std::size_t exclusion_radius = 0;
  double least_share = 0;
  /// The weight in a score of the profile's peak. The rest is that of the stretch's share.
  double profile_weight = 0;
  /// Whether to stop at the first stretch that is significant, or no better than the one before.
  bool stops_early = false;
  std::size_t window = 0;
  SubsequenceDistance distance = SubsequenceDistance::kZNormalised;
  std::uint64_t seed = 0;
};

/// The rows first ... end - 1.
struct ClaspStretch {
  std::size_t first = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - first; }
};

struct ClaspSplit {
  ClaspStretch segment;
  std::size_t row = 0;
  double score = -HUGE_VAL;
  /// The statistic of the rank-sum test.
  double z = 0;

  bool operator<(const ClaspSplit& other) const { return score < other.score; }
};

class ClaspEnsemble {
 public:
  /// `series` is standardised, and must outlive it. A split is significant from `least_z` on.
  ClaspEnsemble(MatrixView series, const ClaspRules& rules, double least_z);

  /// The best split, if it is significant and leaves both sides long enough.
  std::optional<ClaspSplit> split(Engine& engine, ClaspStretch segment) const;

 private:
  /// The least rows on either side of a split, where `rows` are split.
  std::size_t margin(std::size_t rows) const;
  double weighted(double peak, ClaspStretch stretch, ClaspStretch segment) const;
  std::vector<ClaspStretch> temporal_constraints(ClaspStretch segment) const;
  ClaspSplit peak(Engine& engine, ClaspStretch stretch, ClaspStretch segment) const;

  MatrixView series_;
  ClaspRules rules_;
  double least_z_;
  std::size_t min_segment_;
};

}  // namespace shiftbench
