// A table as `detect` sees it: the rows that have all their values, and when each was taken.
#pragma once

#include <optional>

#include "shiftbench/data/inputs.hpp"

namespace shiftbench {

struct Recording {
  /// The columns that are analysed.
  std::vector<std::size_t> places;
  std::vector<std::string> names;
  Matrix complete_rows;
  /// The table's row for each of those.
  std::vector<std::size_t> row_numbers;
  /// All rows, also those with missing values.
  std::size_t length = 0;
  std::optional<std::size_t> time_column;
  std::vector<std::string> warnings;
};

/// The named columns, or else all data columns. Refuses text that does not mark a missing value.
Recording recording_of(const Table& table, const std::vector<std::string>& columns);

}  // namespace shiftbench
