#include "shiftbench/engine/plugin.hpp"

#include <dlfcn.h>

#include "shiftbench/engine/installation.hpp"

namespace shiftbench {
namespace {

std::string plugin_file(const std::string& name) { return "libshiftbench-" + name + ".so"; }
std::string plugin_path(const std::string& name) {
  return shipped_file("lib/shiftbench", plugin_file(name));
}

}  // namespace

bool plugin_exists(const std::string& name) { return !plugin_path(name).empty(); }

PluginSymbol load_plugin(const std::string& name, const char* symbol) {
  if (!plugin_exists(name)) return {nullptr, plugin_file(name) + " is missing"};
  // Never closed: what it hands out lives as long as the program.
  void* const library = dlopen(plugin_path(name).c_str(), RTLD_NOW);
  void* const address = library == nullptr ? nullptr : dlsym(library, symbol);
  return {address, address == nullptr ? dlerror() : ""};
}

}  // namespace shiftbench
