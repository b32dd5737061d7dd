// A folder with NAME.csv for each series, and labels.json. It may also have peer-scores.json and
// windows.json. People write these by hand, so a doubtful label is refused and never repaired.
#include "shiftbench/core/error.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/experiments/leaderboard/series_folder.hpp"

namespace shiftbench {
namespace {

/// One of the folder's JSON files, which all have an entry for each series.
class EntriesBySeries {
 public:
  EntriesBySeries(const SeriesFolder& folder, const std::string& file)
      : path_(folder.root() / file), entries_(Json::object()) {
    if (!folder.has(file)) return;
    const std::string text = folder.text_of(file);
    folder.note_input(file, text);
    entries_ = at_place(path_, [&] { return parse_strict_json(text); });
    if (!entries_.is_object()) refuse("{}: it must be an object with a key for each series", path_);
  }

  std::vector<std::string> names() const { return keys_of(entries_); }
  bool has(const std::string& series) const { return entries_.contains(series); }

  /// Returns parse(the entry, or null), and names the file and the series in any refusal.
  template <class Parse>
  auto read(const std::string& series, Parse parse) const {
    return at_place(path_ + ", " + in_quotes(series),
                    [&] { return parse(entries_.value(series, Json())); });
  }

 private:
  std::string path_;
  Json entries_;
};

/// 3.0 is one too, since tables of numbers are often exported so.
bool is_whole_label(const Json& value) {
  return value.is_number() && value.get<double>() == std::floor(value.get<double>());
}

ChangePoints checked_labels(const Json& labels, std::size_t rows) {
  if (!labels.is_array())
    refuse("the change points must be a list, not {}", in_quotes(dump_json(labels)));
  ChangePoints points;
  for (const Json& label : labels) {
    if (!is_whole_label(label))
      refuse("the change point {} is not an integer", in_quotes(dump_json(label)));
    if (label.get<double>() < 1 || label.get<double>() >= static_cast<double>(rows)) {
      refuse(
          "the change point {} is out of range: the series has {}, so a new segment can start "
          "at rows 1 to {}",
          dump_json(label), counted(rows, "row"), rows - 1);
    }
    const auto point = label.get<std::uint64_t>();
    if (std::ranges::binary_search(points, point))
      refuse("the change point {} stands twice", point);
    if (!points.empty() && point < points.back())
      refuse("the change points are not sorted: {} follows {}", point, points.back());
    points.push_back(point);
  }
  return points;
}

/// The entry is a list of change points, or an object with such a list for each annotator.
std::vector<ChangePoints> checked_annotators(const Json& entry, std::size_t rows) {
  if (!entry.is_object() || entry.empty()) return {checked_labels(entry, rows)};
  std::vector<ChangePoints> annotators;
  for (const auto& annotator : entry.items()) {
    annotators.push_back(at_place("annotator " + in_quotes(annotator.key()),
                                  [&] { return checked_labels(annotator.value(), rows); }));
  }
  return annotators;
}

NamedScores checked_coverings(const Json& entry) {
  if (!entry.is_object() && !entry.is_null())
    refuse("it must be an object with a covering for each method");
  NamedScores coverings;
  for (const auto& [method, score] : entry.items()) {
    if (score.is_null()) continue;
    if (!score.is_number() || score.get<double>() < 0 || score.get<double>() > 1) {
      refuse("the covering of {} must be a number from 0 to 1, not {}", in_quotes(method),
             in_quotes(dump_json(score)));
    }
    coverings[method] = score;
  }
  return coverings;
}

std::size_t checked_annotated_window(const Json& entry) {
  if (entry.is_null()) return 0;
  if (!is_whole_label(entry) || entry.get<double>() < 1 || entry.get<double>() > kMaxRows)
    refuse("the window must be a number of rows, not {}", in_quotes(dump_json(entry)));
  return entry.get<std::size_t>();
}

std::vector<std::string> unlabelled_files(const SeriesFolder& folder,
                                          const EntriesBySeries& labels) {
  std::vector<std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder.root())) {
    const std::string file = entry.path().filename();
    if (file.ends_with(".csv") && !file.starts_with('.') && !labels.has(entry.path().stem()))
      files.push_back(file);
  }
  return files;
}

}  // namespace

LabelledSet read_csv_layout(const SeriesFolder& folder) {
  const EntriesBySeries labels(folder, "labels.json");
  const EntriesBySeries peers(folder, "peer-scores.json");
  const EntriesBySeries windows(folder, "windows.json");
  LabelledSet set;
  for (const std::string& name : labels.names()) {
    const std::string file = name + ".csv";
    labels.read(name, [&](const Json& /*entry*/) {
      if (name.find('/') != std::string::npos) refuse("a series' name cannot have a '/'");
      if (folder.has(file)) return;
      refuse("there is no file {}{}", in_quotes(file),
             name.ends_with(".csv") ? "; leave '.csv' out of the name" : "");
    });
    LabelledSeries series = {name, folder.recording_in(file)};
    series.annotators = labels.read(name, [&](const Json& entry) {
      return checked_annotators(entry, series.recording.length);
    });
    series.window = windows.read(name, checked_annotated_window);
    series.peer_covering = peers.read(name, checked_coverings);
    set.series.push_back(std::move(series));
  }
  const std::vector<std::string> unlabelled = unlabelled_files(folder, labels);
  note_left_out(set,
                fmt::format("{} without an entry in labels.json (write [] for no change)",
                            unlabelled.size() == 1 ? "file" : "files"),
                unlabelled);
  return set;
}

}  // namespace shiftbench
