// What an experiment finds, in one generic form, so that a new experiment needs no report code.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace shiftbench {

struct Metric {
  std::string name;
  double value = 0;
  /// Over seeds, where the experiment can estimate it.
  std::optional<double> standard_error;
};

struct Line {
  std::string name;
  std::vector<double> x;
  std::vector<double> y;
  /// Separate markers, such as alarms, instead of a connected line.
  bool markers = false;
};

struct Plot {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Line> lines;
  bool logarithmic = false;
};

struct TextTable {
  std::string title;
  std::vector<std::string> columns;
  std::vector<std::vector<std::string>> rows;
};

/// Numbers by name.
using NamedScores = std::map<std::string, double>;

/// How a case did on one series of a leaderboard. A report ranks the cases by these.
struct SeriesScores {
  std::string name;
  std::size_t rows = 0;
  /// Whether the default method was developed on this series.
  bool is_development = false;
  /// Whether it counts in comparisons with peers, which is so if most of them scored it.
  bool is_compared = false;
  /// By metric.
  NamedScores scores;
  /// The scores that came with the data: by metric, and then by method.
  std::map<std::string, NamedScores> peers;
  /// Why the method gave no answer, and so counts as finding no change; else empty.
  std::string refusal;
};

struct Findings {
  std::vector<Metric> metrics;
  std::vector<Plot> plots;
  std::vector<TextTable> tables;
  std::vector<SeriesScores> by_series;
  /// What a reader should know about the input.
  std::vector<std::string> notes;
};

}  // namespace shiftbench
