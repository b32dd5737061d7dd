#pragma once

#include <string>

namespace shiftbench {

/// The path of a file that ships with shiftbench, or "" if it is missing. It lies beside the
/// program or library that holds this code, as in a build folder or a wheel, or in `folder` of the
/// prefix that this was installed to. The working directory is never searched.
std::string shipped_file(const std::string& folder, const std::string& name);

}  // namespace shiftbench
