// The jobs that `shiftbench verify` runs: the shapes and data on which fast kernels go wrong.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "shiftbench/engine/engine.hpp"

namespace shiftbench {

struct Check {
  std::string kernel;
  std::string name;
  std::function<void(Engine&)> run;
};

/// `many` is the window count of the checks that overflow a chunk; 0 leaves those out.
std::vector<Check> kernel_checks(std::size_t many);

/// More windows than this back end's chunks, or a grid's second dimension, can hold.
std::size_t many_windows_for(const Backend& backend);

/// An error thrown by the kernel is a failed verification.
Trace run_check(const Check& check, const Backend& backend);

}  // namespace shiftbench
