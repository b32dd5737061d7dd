#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "shiftbench/api/backend.hpp"

namespace shiftbench::cpu {

Backend make_backend();

/// The instruction sets that both this build and this processor have, best first.
std::vector<std::string> simd_targets();
/// The one in use.
std::string simd_target();
/// Uses one of `simd_targets()` from now on. Returns false for any other name.
bool use_simd_target(std::string_view name);

/// Caps the threads of all later kernels; 0 lifts the cap.
void limit_threads(int threads);
int threads();

}  // namespace shiftbench::cpu
