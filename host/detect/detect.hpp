// Where does a series change?
//
//   shiftbench::detect(x).change_points;
//   shiftbench::detect(x, {.method = "pelt", .params = {{"min_segment", 10}}});
//
// A row that holds a NaN or an infinity is skipped with a warning, and indices still count it.
// Bad input throws InputError.
#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "shiftbench/api/matrix.hpp"
#include "shiftbench/detect/description.hpp"
#include "shiftbench/operators/default_engine.hpp"

namespace shiftbench {

struct Recording;
struct Table;

/// One of a method's own parameters, as `--set NAME=VALUE` gives it.
struct Setting {
  /// The text is JSON, such as "[1, 2]", or else a string, such as "pearson".
  Setting(std::string key, std::string text);
  Setting(std::string key, double number);
  template <std::integral Integer>
  Setting(std::string key, Integer number) : name(std::move(key)), value(std::to_string(number)) {
    if constexpr (std::same_as<Integer, bool>) value = number ? "true" : "false";
  }

  std::string name;
  std::string value;
};

struct DetectOptions {
  /// A NAME of the operators changes_NAME.
  std::string method = "auto";
  /// Expected false alarms a row where nothing changes, for auto and methods with a score or a
  /// stream.
  double false_alarm_rate = 3e-5;
  /// Multiplies the method's penalty or threshold.
  double strictness = 1;
  /// The method's own parameters, which `shiftbench list changes_NAME` shows.
  std::vector<Setting> params;
  /// The columns to analyse, by name or number. Unless set, all that hold data.
  std::vector<std::string> columns;
};

struct Detection {
  /// The first row of each new segment, counted from 0.
  std::vector<std::uint64_t> change_points;
  /// The evidence for each over what the method demands, so about 1 or more.
  std::vector<double> strengths;
  /// The time stamp of each, if the series is a table that has time stamps.
  std::vector<std::string> times;
  /// The line of each, from 1, if the series came from a text file or a sheet.
  std::vector<std::uint64_t> lines;
  /// If the changes are the peaks of a score: its name, the rows that have one, and their scores.
  std::string score_name;
  std::vector<std::uint64_t> scored_rows;
  std::vector<double> scores;
  /// All rows, also those that were skipped.
  std::size_t length = 0;
  /// The columns that were analysed. One without a name goes by its number.
  std::vector<std::string> columns;
  std::vector<std::string> warnings;
  /// The kind, columns, interval and p-value of each change. Only the method auto gives them.
  std::vector<ChangeDescription> descriptions;
};

Detection detect(std::span<const double> x, const DetectOptions& options = {},
                 Engine& engine = default_engine());
/// Of all columns together. Time runs down the rows.
Detection detect(MatrixView x, const DetectOptions& options = {},
                 Engine& engine = default_engine());
Detection detect(const Matrix& x, const DetectOptions& options = {},
                 Engine& engine = default_engine());
/// Of a file that has been read. Columns of text, times and ids are left out.
Detection detect(const Table& table, const DetectOptions& options = {},
                 Engine& engine = default_engine());
/// Of a table whose columns have been chosen already.
Detection detect(const Recording& recording, const DetectOptions& options = {},
                 Engine& engine = default_engine());

}  // namespace shiftbench
