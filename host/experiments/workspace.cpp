#include "shiftbench/experiments/workspace.hpp"

#include <cstdlib>
#include <filesystem>

#include "shiftbench/core/text.hpp"

namespace shiftbench {

std::string Workspace::own_path(const std::string& path) const {
  return (std::filesystem::path(folder_) / path).lexically_normal();
}

const Table& Workspace::file(const std::string& path) { return cached(own_path(path), path); }
const Table& Workspace::dataset(const std::string& path) {
  return cached(public_path(path), "$SHIFTBENCH_DATA/" + path);
}

std::string Workspace::public_path(const std::string& path) {
  const char* const setting = std::getenv("SHIFTBENCH_DATA");
  const std::filesystem::path root = setting != nullptr && *setting != 0 ? setting : "data";
  if (!std::filesystem::exists(root / path)) {
    throw DataUnavailable("the public data set " + std::filesystem::path(path).begin()->string() +
                          " is missing or incomplete in " + root.string() +
                          "; fetch it or set SHIFTBENCH_DATA, see docs/data.md");
  }
  return root / path;
}

void Workspace::note_input(const std::string& name, std::string_view content) {
  digests_[name] = stable_hash(content);
}

const Table& Workspace::cached(const std::string& path, const std::string& name) {
  constexpr std::size_t kMostCachedValues = 10'000'000;
  if (const auto known = tables_.find(path); known != tables_.end()) return known->second;
  if (cached_values_ > kMostCachedValues) {
    tables_.clear();
    cached_values_ = 0;
  }
  const Table& table = tables_.emplace(path, read_table(path)).first->second;
  std::uint64_t digest = 0;
  for (const Column& column : table.columns) {
    const std::vector<double>& values = column.values;
    cached_values_ += values.size();
    digest = 31 * digest + stable_hash({reinterpret_cast<const char*>(values.data()),
                                        values.size() * sizeof(double)});
  }
  digests_[name] = digest;
  return table;
}

}  // namespace shiftbench
