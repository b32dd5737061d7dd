#pragma once

#include <string>

namespace shiftbench {

/// A symbol of the plug-in `libshiftbench-<name>.so`, or why it could not be had.
struct PluginSymbol {
  void* address = nullptr;
  std::string failure;
};

bool plugin_exists(const std::string& name);
PluginSymbol load_plugin(const std::string& name, const char* symbol);

}  // namespace shiftbench
