#pragma once

#include <functional>
#include <string>
#include <vector>

namespace shiftbench {

struct Finished {
  /// 128 and its number if a signal ended it.
  int status = 0;
  std::string output;
  std::string errors;
};

/// Runs a program in `folder`, without a shell. Calls `check_in` several times a second; if that
/// throws, the program is killed. Throws if it cannot be started, or prints more than `limit`
/// bytes.
Finished run_program(const std::vector<std::string>& arguments, const std::string& folder,
                     std::string_view input, std::size_t limit,
                     const std::function<void()>& check_in);

}  // namespace shiftbench
