#pragma once

#include <cstdint>
#include <span>

#include "shiftbench/metrics/roc.hpp"

namespace shiftbench {

struct AlarmRule {
  /// The time of the first score.
  std::int64_t offset = 0;
  /// How far a correct alarm may lie from its change.
  std::int64_t margin = 10;
  /// The least distance between alarms.
  std::int64_t gap = 20;
};

/// The curve of Kawahara and Sugiyama, with a point for each peak height. Its "false positive rate"
/// is the share of alarms that are wrong, and is not monotone. `truths` increase, and are not
/// empty.
RocCurve change_roc(std::span<const double> scores, std::span<const std::int64_t> truths,
                    AlarmRule rule);

/// The most pairs of an alarm and a truth within `margin`, each used once. Both lists increase.
std::size_t count_matches(std::span<const std::int64_t> alarms,
                          std::span<const std::int64_t> truths, std::int64_t margin);

}  // namespace shiftbench
