#pragma once

#include <cstdint>
#include <cstring>

#include "shiftbench/common/portability.hpp"

namespace shiftbench {

/// An integer that sorts as the number does. Both zeros get the same one.
SHIFTBENCH_HD std::uint64_t sort_key(double value) {
  const double without_negative_zero = value + 0.0;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &without_negative_zero, sizeof bits);
  return bits >> 63 != 0 ? ~bits : bits | std::uint64_t{1} << 63;
}

}  // namespace shiftbench
