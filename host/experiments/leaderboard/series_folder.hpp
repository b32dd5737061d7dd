// A folder of labelled series, in one of three layouts. docs/leaderboards.md describes them.
#pragma once

#include <filesystem>

#include "shiftbench/experiments/leaderboard/labelled_series.hpp"
#include "shiftbench/experiments/source.hpp"

namespace shiftbench {

class SeriesFolder {
 public:
  /// Throws DataUnavailable for a public data set that is not there.
  SeriesFolder(SourceOptions source, Workspace& workspace);

  /// In whichever layout the folder has.
  LabelledSet read() const;

  // What the readers of the layouts need. `name` is a file's path within the folder.

  const std::filesystem::path& root() const { return root_; }
  bool has(const std::string& name) const { return std::filesystem::exists(root_ / name); }
  std::string text_of(const std::string& name) const;
  /// The columns that `detect` would analyse.
  Recording recording_in(const std::string& name) const;
  /// Ties the result folder to this content of the file, as it is tied to the series.
  void note_input(const std::string& name, std::string_view content) const;

 private:
  SourceOptions source_;
  Workspace* workspace_;
  std::filesystem::path root_;
};

LabelledSet read_tcpd_layout(const SeriesFolder& folder);
LabelledSet read_tssb_layout(const SeriesFolder& folder);
LabelledSet read_csv_layout(const SeriesFolder& folder);

/// "Left out 7 series without a file: a, b, c, d, e, ...", unless there are no names.
void note_left_out(LabelledSet& set, std::string_view what, std::vector<std::string> names);

}  // namespace shiftbench
