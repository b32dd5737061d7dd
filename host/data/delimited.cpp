#include "shiftbench/data/delimited.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/cells.hpp"

namespace shiftbench {
namespace {

using Fields = std::vector<std::string_view>;

/// Splits text into rows of fields, passing over empty rows and comments. A space as the separator
/// stands for any run of them.
class RowReader {
 public:
  RowReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  bool next(Fields& fields) {
    while (!rest_.empty()) {
      line_ = next_line_++;
      fields.clear();
      if (is_comment()) {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size() - 1) + 1);
        continue;
      }
      while (read_field(fields)) {
        if (fields.size() > kMaxColumns)
          refuse("line {}: more than {} columns", line_, kMaxColumns);
      }
      if (!std::ranges::all_of(fields, &std::string_view::empty)) return true;
    }
    return false;
  }

  std::size_t line() const { return line_; }

 private:
  // Spreadsheet errors such as #N/A are cells, not comments.
  bool is_comment() const {
    constexpr std::string_view kErrors[] = {"#N/A",  "#DIV/",  "#VALUE!", "#NUM!",
                                            "#REF!", "#NAME?", "#NULL!"};
    return rest_.starts_with('#') && std::ranges::none_of(kErrors, [&](std::string_view error) {
             return rest_.starts_with(error);
           });
  }

  void skip_spaces() { rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size())); }

  /// Returns whether the row goes on.
  bool read_field(Fields& fields) {
    skip_spaces();
    const std::size_t quoted_end = rest_.starts_with('"') ? closing_quote() : 0;
    std::size_t end = quoted_end;
    while (end < rest_.size() && rest_[end] != separator_ && rest_[end] != '\n') ++end;
    std::string_view field = trimmed(rest_.substr(0, end));
    if (quoted_end > 0 && field.size() == quoted_end + 1)
      field = trimmed(field.substr(1, quoted_end - 1));
    if (separator_ != ' ' || end > 0) fields.push_back(field);
    const bool goes_on = end < rest_.size() && rest_[end] != '\n';
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    return goes_on;
  }

  std::size_t closing_quote() {
    std::size_t end = rest_.find('"', 1);
    while (end != std::string_view::npos && rest_.substr(end).starts_with("\"\""))
      end = rest_.find('"', end + 2);
    if (end == std::string_view::npos) refuse("line {}: a quote is never closed", line_);
    next_line_ += static_cast<std::size_t>(std::ranges::count(rest_.substr(0, end), '\n'));
    return end;
  }

  std::string_view rest_;
  char separator_;
  std::size_t line_ = 0;
  std::size_t next_line_ = 1;
};

/// Whether a cell is meant as a number, usable or not, and so is no column name.
bool looks_like_data(std::string_view field) {
  return parse_number(field) || parse_comma_number(field) ||
         (field.size() > 1 && marks_missing(field));
}

bool has_data(const Fields& fields) { return std::ranges::any_of(fields, looks_like_data); }

/// The first candidate that cuts numbers out of the early rows; '\n' for a single column.
char find_separator(std::string_view text) {
  constexpr int kRowsTried = 50;
  for (const char candidate : {'\t', ';', '|', ',', ' '}) {
    RowReader reader(text, candidate);
    Fields fields;
    int split = 0;
    int whole = 0;
    for (int row = 0; row < kRowsTried && reader.next(fields); ++row) {
      if (has_data(fields)) ++(fields.size() > 1 ? split : whole);
    }
    if (split > whole) return candidate;
  }
  return '\n';
}

/// Whether every early line is one number with a decimal comma, which looks like two whole numbers.
bool is_one_column_of_commas(std::string_view text) {
  constexpr int kRowsTried = 200;
  RowReader reader(text, '\n');
  Fields fields;
  bool has_header = false;
  bool is_certain = false;
  for (int row = 0; row < kRowsTried && reader.next(fields); ++row) {
    const std::string_view line = fields.front();
    const std::size_t comma = line.find(',');
    if (row == 0 && comma == std::string_view::npos && !looks_like_data(line)) {
      has_header = true;
    } else if (comma != std::string_view::npos && !parse_comma_number(line)) {
      return false;
    } else if (!marks_missing(line)) {
      // No table has a row without its second cell, or a whole number with a leading zero.
      is_certain |= comma == std::string_view::npos || line.starts_with("-0,") ||
                    (line.substr(comma).starts_with(",0") && line.size() > comma + 2);
    }
  }
  return has_header || is_certain;
}

/// A header holds no numbers, unless it also names a column whose next cell is one: "time,0,1".
bool is_header(const Fields& row, const Fields& next) {
  if (!has_data(row)) return true;
  if (row.size() != next.size()) return false;
  bool names_numbers = false;
  for (std::size_t i = 0; i < row.size(); ++i) {
    // Names that are numbers are whole, so "x,0.5" is a data row with a fault.
    if (looks_like_data(row[i]) && row[i].find_first_not_of("0123456789") != std::string_view::npos)
      return false;
    const bool is_name = row[i].empty() ? i == 0 : !looks_like_data(row[i]);
    names_numbers |= is_name && looks_like_data(next[i]);
  }
  return names_numbers;
}

/// Fills a table's columns, and keeps track of how each writes its decimals.
class RowWriter {
 public:
  explicit RowWriter(Table& table) : table_(table), commas_(table.columns.size()) {}

  void append(const Fields& fields, std::size_t line) {
    const std::size_t width = table_.columns.size();
    if (!std::ranges::all_of(std::span(fields).subspan(std::min(width, fields.size())),
                             &std::string_view::empty)) {
      refuse(
          "line {} has {}, but the table has {}; if a comma marks decimals, split the fields by "
          "semicolons",
          line, counted(fields.size(), "field"), counted(width, "column"));
    }
    for (std::size_t i = 0; i < width; ++i) add_cell(i, i < fields.size() ? fields[i] : "", line);
  }

  /// A column all of whose commas could mark thousands is ambiguous, unless another column's do
  /// not.
  void finish() const {
    const bool has_decimal_commas = std::ranges::any_of(commas_, &Commas::are_decimal);
    for (std::size_t i = 0; i < commas_.size(); ++i) {
      Column& column = table_.columns[i];
      if (commas_[i].first.empty() || has_decimal_commas || !column.fault.empty()) continue;
      column.problem = column.fault =
          commas_[i].first +
          " may be a decimal or a thousand; write a decimal point, or no separator";
    }
  }

 private:
  struct Commas {
    std::string first;
    bool are_decimal = false;
  };

  void add_cell(std::size_t i, std::string_view field, std::size_t line) {
    Column& column = table_.columns[i];
    const auto place = [&] {
      return fmt::format("line {}, column {}", line,
                         column.name.empty() ? std::to_string(i) : in_quotes(column.name));
    };
    if (const std::optional<double> value = parse_number(field)) {
      column.add_number(*value, place);
    } else if (const std::optional<double> with_comma = parse_comma_number(field)) {
      column.add_number(*with_comma, place);
      commas_[i].are_decimal |= !may_mark_thousands(field);
      if (commas_[i].first.empty()) commas_[i].first = place() + ": " + in_quotes(field);
    } else {
      column.add_text(field, place);
    }
  }

  Table& table_;
  std::vector<Commas> commas_;
};

}  // namespace

DelimitedTable::DelimitedTable(std::string_view text) : separator_(find_separator(text)) {
  if (separator_ == ',' && is_one_column_of_commas(text)) separator_ = '\n';
  RowReader reader(text, separator_);
  const auto peek = [&] {
    Fields next;
    RowReader(reader).next(next);
    return next;
  };
  const auto filled = [](const Fields& row) {
    return std::ssize(row) - std::ranges::count(row, "");
  };

  Fields first;
  if (!reader.next(first)) refuse("it holds no data");
  // A title stands above a header, or alone on its line above a wider table.
  while (
      !has_data(first) && !peek().empty() &&
      (has_data(peek())
           ? filled(first) == 1 && !first.front().empty() && peek().size() > 2 && first.size() == 1
           : filled(peek()) >= filled(first) && !std::ranges::all_of(peek(), marks_missing))) {
    reader.next(first);
  }
  const bool has_header = is_header(first, peek());
  // R leaves the column of row names out of its header.
  if (has_header && peek().size() == first.size() + 1 && !peek().back().empty())
    first.insert(first.begin(), "");
  for (const std::string_view field : first) {
    table.columns.push_back({.name = has_header ? replaced(std::string(field), "\"\"", "\"") : ""});
  }
  RowWriter writer(table);
  if (!has_header) writer.append(first, reader.line());
  for (Fields fields; reader.next(fields);) writer.append(fields, reader.line());
  writer.finish();
  if (table.columns.front().values.empty())
    refuse("it holds no data below {}", in_quotes(first.front()));
}

Table DelimitedTable::rows_of(std::string_view text) const {
  Table part;
  for (const Column& column : table.columns) part.columns.push_back({.name = column.name});
  RowReader reader(text, separator_);
  RowWriter writer(part);
  for (Fields fields; reader.next(fields);) writer.append(fields, reader.line());
  return part;
}

}  // namespace shiftbench
