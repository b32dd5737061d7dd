#pragma once

#include <cstddef>
#include <string>

namespace shiftbench {

/// The outcome of checking kernels against the reference.
struct Verification {
  bool passed = true;
  double max_error = 0;
  /// Items compared with the reference, and items computed.
  std::size_t checked = 0;
  std::size_t items = 0;
  /// The first mismatch.
  std::string failure;
};

}  // namespace shiftbench
