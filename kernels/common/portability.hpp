#pragma once

#include <cstddef>

// Marks scalar code that both the CPU and the CUDA kernels call. Inlining is forced on the host so
// that the code is compiled for the SIMD target of its caller.
#ifdef __CUDACC__
#define SHIFTBENCH_HD __host__ __device__ __forceinline__
#else
#define SHIFTBENCH_HD __attribute__((always_inline)) inline
#endif

namespace shiftbench {

SHIFTBENCH_HD constexpr std::size_t ceil_div(std::size_t value, std::size_t divisor) {
  return (value + divisor - 1) / divisor;
}

SHIFTBENCH_HD constexpr std::size_t round_up(std::size_t value, std::size_t multiple) {
  return ceil_div(value, multiple) * multiple;
}

// By value, unlike std::min and std::max, so that device code can pass them constants.
template <class T>
SHIFTBENCH_HD constexpr T lesser(T a, T b) {
  return b < a ? b : a;
}

template <class T>
SHIFTBENCH_HD constexpr T greater(T a, T b) {
  return a < b ? b : a;
}

}  // namespace shiftbench
