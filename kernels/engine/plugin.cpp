#include "shiftbench/engine/plugin.hpp"

#include <dlfcn.h>

#include <filesystem>

namespace shiftbench {
namespace {

std::filesystem::path plugin_path(const std::string& name) {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path() /
         ("libshiftbench-" + name + ".so");
}

}  // namespace

bool plugin_exists(const std::string& name) {
  const std::filesystem::path path = plugin_path(name);
  std::error_code ignored;
  return path.is_absolute() && std::filesystem::exists(path, ignored);
}

PluginSymbol load_plugin(const std::string& name, const char* symbol) {
  if (!plugin_exists(name)) return {nullptr, plugin_path(name).string() + " is missing"};
  // Never closed: what it hands out lives as long as the program.
  void* const library = dlopen(plugin_path(name).c_str(), RTLD_NOW);
  void* const address = library == nullptr ? nullptr : dlsym(library, symbol);
  return {address, address == nullptr ? dlerror() : ""};
}

}  // namespace shiftbench
