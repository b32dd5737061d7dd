#pragma once

#include <optional>
#include <vector>

#include "shiftbench/results/record.hpp"

namespace shiftbench {

using Records = std::vector<const Record*>;

struct PooledMetric {
  Metric metric;
  /// Of the standard error: infinite where the records state their own.
  double degrees_of_freedom = HUGE_VAL;
};

/// The mean of a metric over independent runs; nothing if none has it. Its standard error comes
/// from those that the records state, or else from their scatter. "seconds" is the time.
std::optional<PooledMetric> pooled(const Records& records, const std::string& name);

}  // namespace shiftbench
