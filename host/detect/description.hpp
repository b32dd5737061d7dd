// What the default method tells of a change, beside its place.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace shiftbench {

/// A change of correlation in one column is one of its correlation with its own last row.
enum class ChangeKind : std::uint8_t { kLevel, kTrend, kVariance, kCorrelation, kWaveform };

/// "level", "trend", "variance", "correlation" or "waveform".
std::string_view name_of(ChangeKind kind);

struct ChangeDescription {
  /// The kind with the most evidence.
  ChangeKind kind = ChangeKind::kLevel;
  /// The columns that change, counted from 0 among those that were analysed.
  std::vector<std::size_t> columns;
  /// The first and the last row of an approximate 95% interval for the change point.
  std::uint64_t earliest = 0;
  std::uint64_t latest = 0;
  /// The chance of so much evidence, of any kind and at any row, if nothing changed.
  double p_value = 1;
};

}  // namespace shiftbench
