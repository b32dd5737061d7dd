#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace shiftbench {

struct Column {
  /// Empty without a header.
  std::string name;
  std::vector<double> values;
  /// The place and cause of the first cell that is not a usable number; empty if all are.
  std::string problem;
  bool has_numbers = false;
  /// Samples a second, where the file says; else 0.
  double rate = 0;
  /// The cells that are not numbers; it may end before the column does.
  std::vector<std::string> texts;

  /// A cell as text; empty if it is missing.
  std::string text(std::size_t row) const;
  /// Adds a cell that is not a number.
  void add_text(std::string_view cell);
};

struct Table {
  std::vector<Column> columns;
  /// The columns of x and of y, where the file itself says which they are.
  std::vector<std::size_t> x;
  std::vector<std::size_t> y;
};

inline constexpr std::size_t kMaxDataBytes = std::size_t{4} << 30;
inline constexpr std::size_t kMaxColumns = 10'000;

/// Reads JSON, delimited text, WFDB or EDF, whichever the file holds; "-" is standard input.
Table read_table(const std::string& path);

/// Each signal in physical units; x is the first.
Table read_edf(const std::string& path);
Table parse_delimited(std::string_view text);
Table parse_json_table(std::string_view text);

/// Why a number cannot be used, or nothing if it can.
std::string_view number_problem(double value);
void require_usable(double value);

}  // namespace shiftbench
