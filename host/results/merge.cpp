#include <unordered_map>

#include "shiftbench/core/error.hpp"
#include "shiftbench/results/store.hpp"

namespace shiftbench {

Results merge_results(const std::vector<std::string>& folders, const std::string& out) {
  struct Entry {
    Record record;
    std::string line;
  };
  const Json manifest = read_manifest(folders.front());
  std::vector<Entry> entries;
  std::unordered_map<std::string, std::size_t> place_of;
  for (const std::string& folder : folders) {
    require_same_origin(folder, read_manifest(folder), manifest);
    for_each_record(folder, [&](Record record, std::string_view line) {
      const auto [known, is_new] = place_of.emplace(record.id, entries.size());
      if (is_new) entries.emplace_back();
      Entry& entry = entries[known->second];
      if (is_new || record.status < entry.record.status)
        entry = {std::move(record), std::string(line)};
    });
  }

  Store store(out, manifest, [&](const Record& stored) {
    const auto known = place_of.find(stored.id);
    return known != place_of.end() && entries[known->second].record.status < stored.status;
  });
  std::ranges::stable_sort(entries, {}, [](const Entry& entry) { return entry.record.number; });
  for (Entry& entry : entries) {
    if (!store.has(entry.record.id)) store.append(std::move(entry.record), entry.line);
  }
  return std::move(store).finish();
}

}  // namespace shiftbench
