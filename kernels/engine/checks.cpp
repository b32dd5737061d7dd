#include "shiftbench/engine/checks.hpp"

#include "shiftbench/engine/checks/list.hpp"

namespace shiftbench {

std::vector<Check> kernel_checks(std::size_t many) {
  CheckList list;
  add_elm_checks(list, many);
  add_rival_checks(list, many);
  add_entropy_checks(list, many);
  add_emd_checks(list, many);
  add_novelty_checks(list, many);
  add_forest_checks(list, many);
  return std::move(list.checks);
}

std::size_t many_windows_for(const Backend& backend) {
  // A GPU's chunk holds up to 2^20 items; the emulator's memory is small, and so are its chunks.
  return backend.on_device && backend.timed ? 1'100'000 : 66'000;
}

Trace run_check(const Check& check, const Backend& backend) {
  Engine engine(backend, {.verification_work = 2e8});
  try {
    check.run(engine);
    return engine.trace();
  } catch (const std::runtime_error& error) {
    return {.verification = {.passed = false, .max_error = kMismatch, .failure = error.what()}};
  }
}

}  // namespace shiftbench
