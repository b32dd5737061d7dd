#include "shiftbench/experiments/leaderboard/series_folder.hpp"

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/files.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

LabelledSet read_any_layout(const SeriesFolder& folder) {
  if (folder.has("annotations.json")) return read_tcpd_layout(folder);
  if (folder.has("desc.txt")) return read_tssb_layout(folder);
  if (folder.has("labels.json")) return read_csv_layout(folder);
  if (!std::filesystem::is_directory(folder.root()))
    refuse("{}: there is no such folder", folder.root().string());
  refuse("{}: it has no labels.json, and neither TCPD's annotations.json nor TSSB's desc.txt",
         folder.root().string());
}

}  // namespace

SeriesFolder::SeriesFolder(SourceOptions source, Workspace& workspace)
    : source_(std::move(source)),
      workspace_(&workspace),
      root_(source_.file.empty() ? Workspace::public_path(source_.path())
                                 : workspace.own_path(source_.path())) {}

LabelledSet SeriesFolder::read() const {
  try {
    LabelledSet set = read_any_layout(*this);
    if (set.series.empty()) refuse("{}: it holds none of the annotated series", root_.string());
    return set;
  } catch (const Json::exception& error) {
    refuse("{}: its annotations or scores are damaged: {}", root_.string(), error.what());
  }
}

std::string SeriesFolder::text_of(const std::string& name) const {
  return read_text(root_ / name, kMaxDataBytes);
}

Recording SeriesFolder::recording_in(const std::string& name) const {
  const Table& table = source_.table(*workspace_, source_.path() + "/" + name);
  return at_place(name, [&] { return recording_of(table, {}); });
}

void SeriesFolder::note_input(const std::string& name, std::string_view content) const {
  const std::string_view base = source_.file.empty() ? "$SHIFTBENCH_DATA/" : "";
  workspace_->note_input(fmt::format("{}{}/{}", base, source_.path(), name), content);
}

void note_left_out(LabelledSet& set, std::string_view what, std::vector<std::string> names) {
  constexpr std::size_t kMostNamed = 5;
  if (names.empty()) return;
  const std::size_t count = names.size();
  std::ranges::sort(names);
  if (count > kMostNamed) {
    names.resize(kMostNamed);
    names.emplace_back("...");
  }
  set.notes.push_back(fmt::format("Left out {} {}: {}", count, what, joined(names, ", ")));
}

}  // namespace shiftbench
