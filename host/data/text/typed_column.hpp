// From a column's cells to its numbers. Plain numbers are read as they come. What a comma, a point,
// a unit or a word means is settled once the whole column has been seen.
#pragma once

#include "shiftbench/data/columns.hpp"
#include "shiftbench/data/text/quantities.hpp"

namespace shiftbench::reading {

/// With kEither, both marks stand for decimals in one table.
enum class DecimalMark : std::uint8_t { kUnknown, kEither, kPoint, kComma };

class TypedColumn {
 public:
  explicit TypedColumn(std::string name, std::size_t expected_rows = 0);

  /// For cells that continue an earlier column. They are converted to its unit, which may be "".
  void fix_unit(const std::string& unit);

  [[gnu::noinline]] void add(std::string_view cell);
  /// A value that its format has already typed, or whose cell shows nothing new about the marks.
  void add_number(double value) {
    column_.values.push_back(value);
    column_.has_numbers = true;
  }
  /// Whether some cell has proved that the point marks decimals.
  bool has_decimal_point() const { return has_decimal_point_; }
  /// As if the cells of `later` had been added here. It takes their texts away.
  void take_cells_of(TypedColumn& later);
  /// Forgets the cells, and keeps their memory for the next ones.
  void clear();

  /// After the last cell: reads booleans and quantities, if that is what the column holds.
  void read_words(const PlaceOfRow& place);
  /// The mark that its own cells prove.
  DecimalMark proven_mark() const;
  /// A column of remarks may hold a number by chance, which proves nothing about other columns.
  bool has_words() const;
  /// `mark` is what the user has said, or else what other columns prove.
  Column finish(DecimalMark mark, const ReadOptions& options, const PlaceOfRow& place) &&;

 private:
  /// Cells such as 1,234, which wait for the decimal mark to be known.
  struct OpenCells {
    std::vector<std::uint32_t> rows;
    std::string first;

    void append(const OpenCells& later, std::size_t first_row);
  };

  void add_other(std::string_view cell);
  void add_text(std::string_view cell);
  void note_marks(Marks marks, std::size_t row, std::string_view cell);
  void read_booleans();
  void read_quantities(const PlaceOfRow& place);
  void take_as_thousands(const OpenCells& cells);
  void warn_if_thousands(const PlaceOfRow& place);

  Column column_;
  bool is_unit_fixed_ = false;
  bool has_decimal_point_ = false;
  bool has_decimal_comma_ = false;
  OpenCells open_points_;
  OpenCells open_commas_;
};

/// Finishes columns that were written together, so that each can learn the others' decimal mark.
/// `place` takes a row and a column. Returns the mark that each column was read with.
std::vector<DecimalMark> finish_columns(
    std::vector<TypedColumn> columns, const ReadOptions& options,
    const std::function<std::string(std::size_t, std::size_t)>& place, Table& table);

}  // namespace shiftbench::reading
