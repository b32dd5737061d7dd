// What an experiment finds, in one generic form, so that a new experiment needs no report code.
#pragma once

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

struct Findings {
  std::vector<Metric> metrics;
  std::vector<Plot> plots;
  std::vector<TextTable> tables;
};

}  // namespace shiftbench
