// CSV and its relatives, down to one value per line.
#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/table.hpp"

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

std::optional<double> parse_number(std::string_view field) {
  if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
  double value = 0;
  const auto [end, error] =
      fast_float::from_chars(field.data(), field.data() + field.size(), value);
  if (error == std::errc::invalid_argument || end != field.data() + field.size())
    return std::nullopt;
  return value;
}

/// Whether a cell is meant as a number, usable or not, and so is no column name.
bool looks_like_data(std::string_view field) {
  const std::string text = lowercase(field);
  return parse_number(replaced(text, ",", ".")).has_value() || text == "na" || text == "n/a" ||
         text == "null" || text == "#n/a";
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

std::string cell_problem(std::string_view field, std::optional<double> value) {
  if (field.empty()) return "the value is missing";
  if (value) return fmt::format("{} {}", in_quotes(field), number_problem(*value));
  const bool has_comma = field.find(',') != std::string_view::npos;
  return in_quotes(field) + " is not a number" + (has_comma ? "; write decimals with a point" : "");
}

void append_row(Table& table, const Fields& fields, std::size_t line) {
  const std::size_t width = table.columns.size();
  const auto extra = std::span(fields).subspan(std::min(width, fields.size()));
  if (!std::ranges::all_of(extra, &std::string_view::empty)) {
    refuse("line {} has {}, but the table has {}; if a comma marks decimals, write a point", line,
           counted(fields.size(), "field"), counted(width, "column"));
  }
  for (std::size_t i = 0; i < width; ++i) {
    Column& column = table.columns[i];
    const std::string_view field = i < fields.size() ? fields[i] : "";
    const std::optional<double> value = parse_number(field);
    value ? column.values.push_back(*value) : column.add_text(field);
    column.has_numbers = column.has_numbers || value || looks_like_data(field);
    if (column.problem.empty() && !number_problem(column.values.back()).empty()) {
      const std::string name = column.name.empty() ? std::to_string(i) : in_quotes(column.name);
      column.problem =
          fmt::format("line {}, column {}: {}", line, name, cell_problem(field, value));
    }
  }
}

}  // namespace

Table parse_delimited(std::string_view text) {
  RowReader reader(text, find_separator(text));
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
  // A title stands alone on its line, above a header or a wider table.
  while (filled(first) == 1 && !first.front().empty() && !has_data(first) && filled(peek()) > 1 &&
         !(first.size() == 1 && has_data(peek()))) {
    reader.next(first);
  }
  const bool has_header = is_header(first, peek());
  Table table;
  for (const std::string_view field : first) {
    table.columns.push_back({.name = has_header ? replaced(std::string(field), "\"\"", "\"") : ""});
  }
  if (!has_header) append_row(table, first, reader.line());
  for (Fields fields; reader.next(fields);) append_row(table, fields, reader.line());
  if (table.columns.front().values.empty())
    refuse("it holds no data below {}", in_quotes(first.front()));
  return table;
}

}  // namespace shiftbench
