#include "shiftbench/core/error.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/table.hpp"

namespace shiftbench {
namespace {

void append_entry(Column& column, const Json& entry, const std::string& key, std::size_t row) {
  const double value = number_from_json(entry).value_or(NAN);
  entry.is_string() && std::isnan(value) ? column.add_text(plain_text(entry))
                                         : column.values.push_back(value);
  column.has_numbers |= entry.is_number();
  if (const std::string_view problem = number_problem(value);
      !problem.empty() && column.problem.empty()) {
    column.problem =
        fmt::format("{}[{}]: {} {}", printable(key), row, in_quotes(plain_text(entry)), problem);
  }
}

/// Adds a list of numbers or of rows, and returns the places of its columns.
std::vector<std::size_t> add_list(Table& table, const std::string& key, const Json& list) {
  const bool has_rows = !list.empty() && list.front().is_array();
  const std::size_t width = has_rows ? list.front().size() : 1;
  if (width == 0 || table.columns.size() + width > kMaxColumns) {
    refuse("{}: there must be 1 to {} columns", in_quotes(key), kMaxColumns);
  }
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < width; ++i) {
    places.push_back(table.columns.size());
    table.columns.push_back({.name = width == 1 ? key : fmt::format("{}{}", key, i)});
  }
  for (std::size_t row = 0; row < list.size(); ++row) {
    const Json& entry = list[row];
    if (has_rows && (!entry.is_array() || entry.size() != width)) {
      refuse("{}[{}] is not a row of {}, as the first is", printable(key), row,
             counted(width, "value"));
    }
    for (std::size_t i = 0; i < width; ++i) {
      append_entry(table.columns[places[i]], has_rows ? entry[i] : entry, key, row);
    }
  }
  return places;
}

}  // namespace

Table parse_json_table(std::string_view text) {
  const Json document = parse_json(text);
  Table table;
  if (document.is_array()) {
    table.x = add_list(table, "x", document);
    return table;
  }
  for (const auto& [key, value] : document.items()) {
    const bool is_input = key == "x" || key == "y";
    if (is_input && !value.is_array()) refuse("'{}' must be a list of numbers or of rows", key);
    if (!value.is_array()) continue;
    std::vector<std::size_t> places = add_list(table, key, value);
    if (is_input) (key == "x" ? table.x : table.y) = std::move(places);
  }
  if (table.columns.empty()) refuse(R"(it holds no list; expected {{"x": [...]}})");
  return table;
}

}  // namespace shiftbench
