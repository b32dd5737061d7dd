// The checks of `shiftbench verify --quick`, without the host's libraries.
#include <fmt/core.h>

#include "shiftbench/engine/checks.hpp"
#include "shiftbench/engine/registry.hpp"

int main() {
  using namespace shiftbench;
  if (!use_simd_target("NEON")) {
    fmt::print("this build or processor has no NEON\n");
    return 1;
  }
  const std::vector<Check> checks = kernel_checks(0);
  std::size_t passed = 0;
  for (const Check& check : checks) {
    const Verification found = run_check(check, find_backend("cpu")).verification;
    if (found.passed) {
      ++passed;
    } else {
      fmt::print("{}, {}: {}\n", check.kernel, check.name, found.failure);
    }
  }
  fmt::print("NEON: {} of {} checks passed\n", passed, checks.size());
  return passed == checks.size() ? 0 : 1;
}
