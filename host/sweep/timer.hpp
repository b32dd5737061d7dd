#pragma once

#include <functional>

#include "shiftbench/results/record.hpp"
#include "shiftbench/sweep/probe.hpp"

namespace shiftbench {

struct TimingRule {
  std::size_t min_samples = 10;
  std::size_t max_samples = 2000;
  double max_seconds = 10;
};

using Clock = std::function<double()>;

/// Warms up and samples `run`, which returns its time between device events, or 0 on a CPU. It has
/// run once before, which took `first_run` seconds.
Timing sample_times(const TimingRule& rule, const Clock& clock, double first_run,
                    const std::function<double()>& run, const std::function<Probe()>& probe);

}  // namespace shiftbench
