// The commonest kind of row, read in one pass that both splits it and converts its decimals.
#pragma once

#include "shiftbench/data/text/typed_column.hpp"

namespace shiftbench::reading {

struct BareCell {
  std::string_view text;
  /// NaN unless it is a decimal.
  double value = NAN;
  bool has_point = false;
};

/// A bare row starts with a digit or a minus sign, has a cell for each column, and ends in a line
/// break. None of its cells is empty, quoted or padded.
class BareRowReader {
 public:
  BareRowReader(std::string_view text, char separator, std::size_t width);

  /// Moves bare rows from the start of `rest`, an end of the text, into the columns. Returns their
  /// number. It leaves the text's last few bytes alone.
  std::size_t read(std::string_view& rest, std::vector<TypedColumn>& columns);

 private:
  /// Every scan stops at this line break, and a word that starts there is still within the text.
  const char* last_break_;
  char separator_;
  std::vector<BareCell> cells_;
};

}  // namespace shiftbench::reading
