#pragma once

#include <string>

namespace shiftbench {

/// A symbol of the plug-in `libshiftbench-<name>.so`, or why it could not be had.
struct PluginSymbol {
  void* address = nullptr;
  std::string failure;
};

/// Plug-ins lie beside the program and are never looked for in the working directory.
bool plugin_exists(const std::string& name);
PluginSymbol load_plugin(const std::string& name, const char* symbol);

}  // namespace shiftbench
