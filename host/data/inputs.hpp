#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "shiftbench/api/matrix.hpp"
#include "shiftbench/data/table.hpp"

namespace shiftbench {

/// What an operator works on. `y` is empty where there is none.
struct Inputs {
  Matrix x;
  Matrix y;
  /// Samples of x a second, where the file says; else 0.
  double rate = 0;
};

enum class NeedsY : std::uint8_t { kNo, kOptional, kYes };

/// Columns by name, in any case, or by number from 0.
struct ColumnChoice {
  std::vector<std::string> x;
  std::vector<std::string> y;
};

/// Refuses a name that no column has, or several.
std::size_t find_column(const Table& table, const std::string& name);
/// The columns with this name or number, or those that a long table's column of this name became.
std::vector<std::size_t> columns_called(const Table& table, const std::string& name);
/// The columns that find_column gives for each name, or that a long table's column became.
std::vector<std::size_t> find_columns(const Table& table, const std::vector<std::string>& names);
/// Columns with numbers, other than those taken and those that only say when or which row.
std::vector<std::size_t> data_columns(const Table& table, const std::vector<std::size_t>& taken);

/// The places of the columns that select_inputs takes.
struct InputColumns {
  std::vector<std::size_t> x;
  std::vector<std::size_t> y;
};
InputColumns input_columns(const Table& table, const ColumnChoice& choice, NeedsY needs_y);

/// The same where each column of x is a series of its own. Unless chosen, x is every data column.
InputColumns separate_columns(const Table& table, const ColumnChoice& choice, NeedsY needs_y);
/// These columns side by side. Refuses a cell that is not a usable number.
Matrix gather_columns(const Table& table, const std::vector<std::size_t>& places);

/// The columns that the file itself names as x, less those dropped. If a recording's first signal
/// is dropped, this is the next one.
std::vector<std::size_t> stated_x(const Table& table);

/// Where no choice is given, takes the table's only data column, or its only two if y is needed.
/// Refuses a cell that is not a usable number, and a table that leaves the choice open.
Inputs select_inputs(const Table& table, const ColumnChoice& choice, NeedsY needs_y);

}  // namespace shiftbench
