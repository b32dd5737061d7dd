#include "shiftbench/experiments/source.hpp"

#include <algorithm>
#include <filesystem>

#include "shiftbench/core/error.hpp"

namespace shiftbench {

ParamSpecs source_params() {
  return {
      param::text("file", ParamType::kPath, "a path, relative to the config"),
      param::text("dataset", ParamType::kText, "a path under SHIFTBENCH_DATA").excludes("file")};
}

const std::string& source_path(const Params& params) {
  if (!params.has("file") && !params.has("dataset")) refuse("set 'file' or 'dataset'");
  return params.text(params.has("file") ? "file" : "dataset");
}

const Table& source_table(const Params& params, Workspace& workspace, const std::string& path) {
  return params.has("file") ? workspace.file(path) : workspace.dataset(path);
}

std::vector<std::string> source_files(const Params& params, const Workspace& workspace,
                                      const std::string& folder, std::string_view ending) {
  std::vector<std::string> paths;
  for (const auto& entry : std::filesystem::directory_iterator(
           params.has("file") ? workspace.own_path(folder) : Workspace::public_path(folder))) {
    const std::string name = entry.path().filename();
    if (name.ends_with(ending) && !name.starts_with('.'))
      paths.push_back((std::filesystem::path(folder) / name).lexically_normal());
  }
  if (paths.empty()) refuse("{}: it holds no {} file", folder, ending);
  std::ranges::sort(paths);
  return paths;
}

Inputs source_inputs(const Params& params, Workspace& workspace, NeedsY needs_y) {
  const std::string& path = source_path(params);
  const Table& table = source_table(params, workspace, path);
  return at_place(path, [&] {
    return select_inputs(table, {params.texts("column"), params.texts("against")}, needs_y);
  });
}

}  // namespace shiftbench
