// The commands detect and watch.
#include "shiftbench/detect/detect.hpp"

#include <deque>
#include <filesystem>
#include <iostream>

#include "shiftbench/analysis/report/chapters.hpp"
#include "shiftbench/cli/work.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/core/files.hpp"
#include "shiftbench/core/layout.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/readers/live_rows.hpp"
#include "shiftbench/data/roles.hpp"
#include "shiftbench/detect/dispatch.hpp"
#include "shiftbench/detect/watcher.hpp"
#include "shiftbench/experiments/thinning.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench::cli {
namespace {

/// Refuses a wrong method or setting before any input is read.
DetectOptions detect_options(const DetectArguments& arguments) {
  const Method& method = method_named(arguments.method);
  const Params params = at_place("method " + method.name,
                                 [&] { return params_from(method.params, arguments.settings); });
  return {.method = method.name, .params = settings_in(params.values())};
}

Line change_markers(const Detection& found, std::vector<double> heights) {
  return {.name = "change points",
          .x = {found.change_points.begin(), found.change_points.end()},
          .y = std::move(heights),
          .markers = true};
}

/// A line over the rows, with a marker on it at each change.
Plot plot_with_changes(const std::string& title, const Line& line, const Detection& found) {
  constexpr std::size_t kMostPoints = 4000;
  std::vector<double> heights;
  for (const std::uint64_t row : found.change_points) {
    const auto place = std::ranges::lower_bound(line.x, static_cast<double>(row));
    heights.push_back(line.y.at(place - line.x.begin()));
  }
  return {title, "row", "", {thinned(line, kMostPoints), change_markers(found, heights)}};
}

std::vector<Plot> detection_plots(const Recording& recording, const Detection& found) {
  constexpr std::size_t kMostColumns = 12;
  const std::vector<double> rows(recording.row_numbers.begin(), recording.row_numbers.end());
  std::vector<Plot> plots;
  for (std::size_t c = 0; c < std::min(recording.names.size(), kMostColumns); ++c) {
    const Line column = {recording.names[c], rows, column_of(recording.complete_rows, c)};
    plots.push_back(plot_with_changes(column.name, column, found));
  }
  if (found.scores.empty()) {
    plots.push_back({"Strength", "row", "", {change_markers(found, found.strengths)}});
  } else {
    const Line score = {
        found.score_name, {found.scored_rows.begin(), found.scored_rows.end()}, found.scores};
    plots.push_back(plot_with_changes("Score", score, found));
  }
  return plots;
}

Json detection_json(const std::string& method, const Detection& found, const Table& table,
                    const Recording& recording) {
  Json json = {{"method", method},
               {"length", found.length},
               {"columns", found.columns},
               {"change_points", found.change_points},
               {"strengths", numbers_to_json(found.strengths)},
               {"warnings", found.warnings}};
  json.update(descriptions_json(found));
  if (recording.time_column) json["times"] = found.times;
  if (!table.lines.empty()) json["lines"] = found.lines;
  json["left_out"] = names_in(left_out_of(table, recording.places));
  return json;
}

/// The first few, and how many more there are.
std::string brief_columns(std::vector<std::string> names) {
  constexpr std::size_t kMostNames = 3;
  const std::size_t count = names.size();
  if (count <= kMostNames + 1) return printable(joined(names, ", "));
  names.resize(kMostNames);
  return fmt::format("{} and {} more", printable(joined(names, ", ")), count - kMostNames);
}

/// The tails of the tests are not known to more digits, or further out.
std::string p_value_text(double p_value) {
  constexpr double kLeastShown = 1e-9;
  return p_value < kLeastShown ? "<1e-9" : fmt::format("{:.1g}", p_value);
}

/// One table, or none if there is no change.
std::vector<TextTable> detection_tables(const Detection& found) {
  if (found.change_points.empty()) return {};
  TextTable list = {"", {"index", "time", "strength", "kind", "interval", "p", "columns"}};
  for (std::size_t i = 0; i < found.change_points.size(); ++i) {
    std::vector<std::string> cells = {std::to_string(found.change_points[i]),
                                      found.times.empty() ? "" : found.times[i],
                                      fmt::format("{:.3g}", found.strengths[i])};
    if (!found.descriptions.empty()) {
      const ChangeDescription& description = found.descriptions[i];
      cells.emplace_back(name_of(description.kind));
      cells.push_back(fmt::format("{} to {}", description.earliest, description.latest));
      cells.push_back(p_value_text(description.p_value));
      if (found.columns.size() > 1)
        cells.push_back(brief_columns(names_of_columns(found, description)));
    }
    cells.resize(list.columns.size());
    list.rows.push_back(std::move(cells));
  }
  return {without_empty_columns(list)};
}

std::string detection_summary(const std::string& method, const Detection& found) {
  constexpr std::size_t kLongestNames = 300;
  const std::size_t changes = found.change_points.size();
  return fmt::format("{} in {} of {} {}, by the method {}",
                     changes == 0 ? "No change" : counted(changes, "change"),
                     counted(found.length, "row"), found.columns.size() == 1 ? "column" : "columns",
                     printable(joined(found.columns, ", ")).substr(0, kLongestNames), method);
}

/// The time stamps of the latest rows that a watcher has taken.
class RecentTimes {
 public:
  void add(std::size_t row, const std::string& time) {
    entries_.push_back({row, time});
    if (entries_.size() > Watcher::kRemembered) entries_.pop_front();
  }

  const std::string& of(std::size_t row) const {
    return std::ranges::lower_bound(entries_, row, {}, &Entry::row)->time;
  }

 private:
  struct Entry {
    std::size_t row;
    std::string time;
  };

  std::deque<Entry> entries_;
};

Json alarm_json(const ChangeAlarm& alarm, const std::string& time) {
  Json json = {{"index", alarm.change_point},
               {"detected_at", alarm.detected_at},
               {"strength", number_to_json(alarm.strength)}};
  if (!time.empty()) json["time"] = time;
  return json;
}

}  // namespace

int detect(const CommonArguments& common, const DetectArguments& arguments) {
  const DetectOptions options = detect_options(arguments);
  Work work(common);
  const Table table = read_series(arguments.file, common.reading);
  if (std::error_code absent; std::filesystem::equivalent(arguments.file, arguments.page, absent))
    refuse("--plot would overwrite {}", arguments.file);
  const Recording recording =
      at_place(arguments.file, [&] { return recording_of(table, arguments.columns); });
  // The search may take long, so the warnings come before it.
  tell_columns(arguments.file, table, recording.places);
  for (const std::string& warning : recording.warnings)
    warn(fmt::format("{}: {}", arguments.file, warning));
  Detection found =
      at_place(arguments.file, [&] { return shiftbench::detect(recording, options, work.engine); });
  locate_changes(table, recording, found);
  work.progress.clear();

  const std::string summary = detection_summary(options.method, found);
  const std::vector<TextTable> tables = detection_tables(found);
  if (!arguments.page.empty()) {
    const Chapter chapter = {"Changes", found.warnings, detection_plots(recording, found), tables};
    replace_file(arguments.page, page_html(arguments.file, {summary}, {chapter}));
  }
  if (common.json) {
    print_json(detection_json(options.method, found, table, recording));
  } else {
    for (const TextTable& list : tables) print(terminal_table(list));
    print(summary + "\n");
  }
  return kDone;
}

int watch(const CommonArguments& common, const DetectArguments& arguments) {
  const DetectOptions options = detect_options(arguments);
  Work work(common);
  Watcher watcher(options, work.engine);
  RecentTimes times;
  const auto take = [&](const LiveRow& row) {
    const std::size_t number = watcher.rows();
    const std::size_t skipped_before = watcher.skipped();
    const std::vector<ChangeAlarm> alarms = watcher.update(row.values);
    if (watcher.skipped() == skipped_before) {
      times.add(number, row.time);
    } else if (skipped_before == 0) {
      warn(fmt::format("row {} lacks a value; such rows are skipped, and indices still count them",
                       number));
    }
    for (const ChangeAlarm& alarm : alarms) {
      work.progress.clear();
      print(dump_json(alarm_json(alarm, times.of(alarm.change_point))) + "\n");
    }
  };
  std::ios::sync_with_stdio(false);
  at_place("standard input",
           [&] { read_live_rows(std::cin, arguments.columns, common.reading, warn, take); });
  return kDone;
}

}  // namespace shiftbench::cli
