#include "shiftbench/data/readers/delimited.hpp"

#include <algorithm>
#include <span>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/limits.hpp"
#include "shiftbench/data/readers/arrays.hpp"
#include "shiftbench/data/text/body.hpp"
#include "shiftbench/data/text/layout.hpp"
#include "shiftbench/data/text/separator.hpp"
#include "shiftbench/data/text/typed_column.hpp"
#include "shiftbench/data/text/words.hpp"

namespace shiftbench {
namespace reading {
namespace {

std::string_view below_lines(std::string_view text, std::size_t lines) {
  for (; lines > 0 && !text.empty(); --lines)
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  return text;
}

std::string name_in(std::string_view cell) { return replaced(std::string(cell), "\"\"", "\""); }

std::string cell_place(std::size_t line, const std::string& name, std::size_t column) {
  return fmt::format("line {}, column {}", line,
                     name.empty() ? std::to_string(column) : in_quotes(name));
}

/// One for each column, and empty without a header.
std::vector<std::string> names_in_layout(const Layout& layout) {
  const Cells& header = layout.header.cells;
  const Cells& first = layout.first.cells;
  require_columns(static_cast<double>(std::max(header.size(), first.size())));
  if (header.empty()) return std::vector<std::string>(first.size());
  std::vector<std::string> names;
  // R leaves the column of row names out of its header.
  if (first.size() == header.size() + 1 && !first.back().empty()) names.emplace_back();
  std::ranges::transform(header, std::back_inserter(names), name_in);
  return names;
}

/// Whether each line is a series, perhaps after its name.
bool lies_across(const Layout& layout, const ReadOptions& options) {
  if (!options.direction.empty()) return options.direction == "across";
  const std::size_t width = layout.first.cells.size();
  const Cells& header = layout.header.cells;
  const auto is_stamp = [](std::string_view cell) { return kind_of(cell) == CellKind::kStamp; };
  if (width < 3 || layout.kinds.size() < 3 || options.header == "yes") return false;
  if (!header.empty() && !std::all_of(header.begin() + 1, header.end(), is_stamp)) return false;
  if (layout.kinds[0] == CellKind::kStamp && layout.kinds[1] != CellKind::kStamp) return false;
  if (!is_value(layout.kinds[1]) || !is_value(layout.kinds[2])) return false;
  RowReader reader = layout.first.from;
  std::size_t rows = 0;
  for (Cells cells; rows < width && reader.next(cells);) ++rows;
  return text_lies_across(rows, width);
}

std::vector<DecimalMark> read_across(const Layout& layout, const ReadOptions& options,
                                     Table& table) {
  RowReader reader = layout.header.cells.empty() ? layout.first.from : layout.header.from;
  const bool has_names = kind_of(layout.first.cells.front()) == CellKind::kText;
  std::vector<TypedColumn> columns;
  std::vector<std::size_t> lines;
  for (Cells cells; reader.next(cells);) {
    require_columns(static_cast<double>(columns.size() + 1));
    while (cells.back().empty()) cells.pop_back();
    TypedColumn& column = columns.emplace_back(has_names ? name_in(cells[0]) : "", cells.size());
    for (const std::string_view cell : std::span(cells).subspan(has_names ? 1 : 0))
      column.add(cell);
    lines.push_back(reader.line());
  }
  note_direction(table, true, columns.size());
  const auto place = [&](std::size_t row, std::size_t column) {
    return fmt::format("line {}, value {}", lines[column], row);
  };
  return finish_columns(std::move(columns), options, place, table);
}

std::vector<DecimalMark> read_down(const Layout& layout, const ReadOptions& options, Table& table) {
  const std::vector<std::string> names = names_in_layout(layout);
  std::vector<TypedColumn> columns = read_body(layout, names, table);
  if (layout.header.cells.empty()) note_direction(table, false, names.size());
  if (layout.header.cells.empty() && options.direction.empty() &&
      names.size() > std::max(table.lines.size(), kFewestSamplesAcross)) {
    table.warnings.emplace_back(
        "it has more columns than rows; if each row is a series, add --direction across");
  }
  const auto place = [&](std::size_t row, std::size_t column) {
    return cell_place(table.lines[row], names[column], column);
  };
  return finish_columns(std::move(columns), options, place, table);
}

constexpr std::size_t kMostBareSettings = 8;

/// How far a column's first value lies outside the range of its later ones, in widths of that
/// range.
double ranges_outside(const std::vector<double>& values) {
  constexpr std::size_t kValuesTried = 10'000;
  const auto later =
      std::span(values).first(std::min(values.size(), kValuesTried)).subspan(kMostBareSettings);
  const auto [least, greatest] = std::ranges::minmax(later);
  if (least == greatest) return 0;
  return std::max(values.front() - greatest, least - values.front()) / (greatest - least);
}

/// Some oscilloscopes write the record's length and a few more bare numbers above the samples.
/// Returns how many such rows a column starts with.
std::size_t bare_settings(const std::vector<double>& values) {
  if (values.size() < 4 * kMostBareSettings) return 0;
  const double settings = static_cast<double>(values.size()) - values.front();
  const bool is_in_range = settings >= 1 && settings <= kMostBareSettings;
  if (!is_in_range || settings != std::floor(settings)) return 0;
  return ranges_outside(values) > 1 ? static_cast<std::size_t>(settings) : 0;
}

/// pandas calls its columns 0, 1 and so on if they have no names.
bool may_number_columns(const Table& table) {
  constexpr double kOutside = 0.5;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    const std::vector<double>& values = table.columns[i].values;
    if (values.front() != static_cast<double>(i) || !(ranges_outside(values) > kOutside))
      return false;
  }
  return true;
}

void warn_of_odd_start(Table& table) {
  constexpr double kFarOutside = 50;
  const std::vector<double>& values = table.columns.front().values;
  if (values.size() < 4 * kMostBareSettings) return;
  if (may_number_columns(table)) {
    table.warnings.push_back(fmt::format(
        "line {} lies far from the later ones; if it numbers the columns, add --header yes",
        table.lines.front()));
    return;
  }
  if (!(ranges_outside(values) > kFarOutside)) return;
  table.warnings.push_back(
      fmt::format("the number in line {} lies far from the later ones; if the first lines are a "
                  "preamble, add --skip",
                  table.lines.front()));
}

void describe_layout(const Layout& layout, char separator, DecimalMark mark, Table& table) {
  const bool has_header = !layout.header.cells.empty();
  const std::vector<Table::Guess> guesses = {
      {"separator", separator_name(separator), "--separator"},
      {"above the table", counted(layout.skipped_lines, "line"), "--skip N"},
      {"header", has_header ? fmt::format("line {}", layout.header.line) : "none",
       "--header yes|no"},
      {"decimal mark", mark == DecimalMark::kComma ? "comma" : "point", "--decimal point|comma"}};
  table.guesses.insert(table.guesses.begin(), guesses.begin(), guesses.end());
  if (layout.skips_numbers) {
    table.warnings.push_back(
        fmt::format("skipped {} of settings above the table; --skip overrides this",
                    counted(layout.skipped_lines, "line")));
  }
}

void take_units(const Layout& layout, Table& table) {
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    Column& column = table.columns[i];
    if (column.unit.empty() && i < layout.units.size() &&
        kind_of(layout.units[i]) == CellKind::kText) {
      const std::string_view inside = bracketed(layout.units[i]);
      column.unit = inside.empty() ? layout.units[i] : inside;
    }
    if (column.unit.empty()) column.unit = bracketed(column.name);
  }
}

}  // namespace
}  // namespace reading

DelimitedTable::DelimitedTable(std::string_view text, const ReadOptions& options)
    : table{.format = "text"}, options_(options) {
  const std::size_t first_line = options.skip.value_or(0) + 1;
  const std::string_view rest = reading::below_lines(text, first_line - 1);
  separator_ = options.separator.empty() ? reading::find_separator(rest, first_line)
                                         : reading::separator_named(options.separator);
  const reading::Layout layout = reading::find_layout({rest, separator_, first_line}, options);
  marks_ = reading::lies_across(layout, options) ? reading::read_across(layout, options, table)
                                                 : reading::read_down(layout, options, table);

  const bool is_bare = layout.header.cells.empty() && !options.skip && !table.lines.empty();
  const std::size_t settings = is_bare ? reading::bare_settings(table.columns[0].values) : 0;
  if (settings > 0) {
    ReadOptions below = options;
    below.skip = table.lines[settings] - 1;
    *this = DelimitedTable(text, below);
    table.warnings.push_back(fmt::format(
        "took lines 1 to {} for a preamble, since the first number counts the samples below them; "
        "--skip 0 keeps them",
        *below.skip));
    return;
  }

  if (is_bare) reading::warn_of_odd_start(table);
  for (const Column& column : table.columns) cell_units_.push_back(column.unit);
  reading::describe_layout(layout, separator_, std::ranges::max(marks_), table);
  reading::take_units(layout, table);
}

Table DelimitedTable::rows_of(std::string_view text, std::size_t first_line) const {
  std::vector<reading::TypedColumn> columns;
  for (std::size_t i = 0; i < table.columns.size(); ++i)
    columns.emplace_back(table.columns[i].name, 1).fix_unit(cell_units_[i]);
  Table part;
  reading::RowReader reader(text, separator_, first_line);
  for (reading::Cells cells; reader.next(cells);) {
    reading::append_row(columns, cells, reader.line());
    part.lines.push_back(static_cast<std::uint32_t>(reader.line()));
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const reading::PlaceOfRow place = [&](std::size_t row) {
      return reading::cell_place(part.lines[row], table.columns[i].name, i);
    };
    columns[i].read_words(place);
    part.columns.push_back(std::move(columns[i]).finish(marks_[i], options_, place));
  }
  return part;
}

}  // namespace shiftbench
