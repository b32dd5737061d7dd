// The layouts in which the Turing Change Point Dataset (TCPD) and the Time Series Segmentation
// Benchmark (TSSB) are published. Their labels may name series that the folder lacks, since TCPD
// may not pass all of its series on.
#include <sstream>

#include "shiftbench/core/json.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/experiments/leaderboard/series_folder.hpp"

namespace shiftbench {
namespace {

constexpr std::string_view kWithoutFile = "annotated series without a file";

/// The numbers in an object of scores by method. A method that failed has null.
NamedScores tcpd_scores_in(const Json& by_method) {
  NamedScores scores;
  for (const auto& [method, score] : by_method.items()) {
    if (score.is_number()) scores[method] = score;
  }
  return scores;
}

/// The table has the series' names in its first column, and then a column for each method.
NamedScores tssb_scores_in(const Table& published, const std::string& series) {
  NamedScores scores;
  for (std::size_t place = 1; place < published.columns.size(); ++place) {
    const std::vector<std::string>& names = published.columns[0].texts;
    const std::size_t row = std::ranges::find(names, series) - names.begin();
    const Column& method = published.columns[place];
    if (row < names.size() && std::isfinite(method.values[row]))
      scores[method.name] = method.values[row];
  }
  return scores;
}

}  // namespace

LabelledSet read_tcpd_layout(const SeriesFolder& folder) {
  const Json annotations = parse_json(folder.text_of("annotations.json"));
  const Json published = folder.has("published-scores.json")
                             ? parse_json(folder.text_of("published-scores.json"))
                             : Json::object();
  LabelledSet set;
  std::vector<std::string> absent;
  for (const auto& [name, annotators] : annotations.items()) {
    if (annotators.empty()) continue;
    // The data set's own layout has a folder for each series.
    const std::string file =
        folder.has(name + ".json") ? name + ".json" : fmt::format("datasets/{0}/{0}.json", name);
    if (!folder.has(file)) {
      absent.push_back(name);
      continue;
    }
    LabelledSeries series = {name, folder.recording_in(file)};
    for (const Json& points : annotators) series.annotators.push_back(points.get<ChangePoints>());
    const Json scores = published.value(name, Json::object());
    series.peer_f1 = tcpd_scores_in(scores.value("f1", Json::object()));
    series.peer_covering = tcpd_scores_in(scores.value("cover", Json::object()));
    set.series.push_back(std::move(series));
  }
  note_left_out(set, kWithoutFile, absent);
  return set;
}

LabelledSet read_tssb_layout(const SeriesFolder& folder) {
  const Table published = folder.has("published-scores.csv")
                              ? read_table(folder.root() / "published-scores.csv")
                              : Table();
  LabelledSet set;
  std::vector<std::string> absent;
  std::istringstream lines(folder.text_of("desc.txt"));
  for (std::string line; std::getline(lines, line);) {
    // A line has the series' name, its window, and its change points.
    std::istringstream fields(replaced(line, ",", " "));
    std::string name;
    std::size_t window = 0;
    if (!(fields >> name >> window)) continue;
    if (!folder.has(name + ".txt")) {
      absent.push_back(name);
      continue;
    }
    ChangePoints changes;
    for (std::uint64_t point = 0; fields >> point;) changes.push_back(point);
    set.series.push_back({.name = name,
                          .recording = folder.recording_in(name + ".txt"),
                          .annotators = {changes},
                          .window = window,
                          .peer_covering = tssb_scores_in(published, name)});
  }
  note_left_out(set, kWithoutFile, absent);
  return set;
}

}  // namespace shiftbench
