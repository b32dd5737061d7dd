#include "shiftbench/engine/installation.hpp"

#include <dlfcn.h>
#include <link.h>

#include <filesystem>

namespace shiftbench {
namespace {

std::filesystem::path find_own_folder() {
  Dl_info ignored;
  void* map = nullptr;
  dladdr1(reinterpret_cast<void*>(&find_own_folder), &ignored, &map, RTLD_DL_LINKMAP);
  // Only a library has a name there.
  const char* const name = map != nullptr ? static_cast<link_map*>(map)->l_name : "";
  std::error_code failure;
  return std::filesystem::canonical(*name != 0 ? name : "/proc/self/exe", failure).parent_path();
}

// Found at loading, since a relative name holds only until the working directory changes.
const std::filesystem::path own_folder = find_own_folder();

}  // namespace

std::string shipped_file(const std::string& folder, const std::string& name) {
  for (const auto& path : {own_folder / name, own_folder.parent_path() / folder / name}) {
    std::error_code failure;
    if (path.is_absolute() && std::filesystem::exists(path, failure)) return path;
  }
  return "";
}

}  // namespace shiftbench
