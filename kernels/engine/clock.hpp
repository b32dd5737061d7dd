#pragma once

#include <ctime>

namespace shiftbench {

/// Wall-clock seconds from an arbitrary start; never steps back.
inline double monotonic_seconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

}  // namespace shiftbench
