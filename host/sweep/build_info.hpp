#pragma once

namespace shiftbench {

struct BuildInfo {
  const char* version;
  const char* commit;
  /// A hash of the source files, which tells uncommitted changes apart.
  const char* sources;
  const char* compiler;
  const char* flags;
};

/// Defined in a file that cmake/BuildInfo.cmake writes.
const BuildInfo& build_info();

}  // namespace shiftbench
