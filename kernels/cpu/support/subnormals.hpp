#pragma once

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace shiftbench::cpu {

/// While it lives, this thread treats subnormal numbers as 0. Narrow Gaussian kernels produce
/// many, and x86 processors take a hundred cycles over each. Elsewhere it does nothing.
class [[maybe_unused]] FlushSubnormals {
 public:
#ifdef __x86_64__
  FlushSubnormals() { _mm_setcsr(saved_ | kFlushResultsAndInputs); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }
#else
  FlushSubnormals() = default;
#endif
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

#ifdef __x86_64__
 private:
  /// The flush-to-zero and denormals-are-zero bits of the MXCSR register.
  static constexpr unsigned kFlushResultsAndInputs = 0x8040;
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace shiftbench::cpu
