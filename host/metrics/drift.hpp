#pragma once

#include <cmath>
#include <span>

namespace shiftbench {

struct DriftScore {
  /// Means over the detected drifts; NaN if there are none.
  double delay = NAN;
  double offset = NAN;
  std::size_t false_alarms = 0;
  std::size_t misses = 0;
};

/// A drift is detected by the first alarm after it, up to the next drift and within `max_delay`.
/// Alarms and drifts increase; `positions` has each alarm's estimate of its drift.
DriftScore score_drifts(std::span<const double> alarms, std::span<const double> positions,
                        std::span<const double> drifts, double max_delay = HUGE_VAL);

/// Of two equally long lists of any labels; NaN if chance alone makes them agree.
double cohen_kappa(std::span<const double> a, std::span<const double> b);

}  // namespace shiftbench
