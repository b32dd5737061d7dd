#include "shiftbench/data/columns.hpp"

#include <algorithm>
#include <array>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/params.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/readers/cells.hpp"

namespace shiftbench::reading {
namespace {

/// No measurement in any usual unit is this large.
constexpr double kBeyondMeasurement = 1e30;

struct Extremes {
  double least = 0;
  double greatest = 0;
  bool has_nan = false;
};

/// Out of line, so that the extremes stay in registers.
[[gnu::noinline]] Extremes extremes_of(const std::vector<double>& values) {
  Extremes found;
  for (const double value : values) {
    found.least = std::min(found.least, value);
    found.greatest = std::max(found.greatest, value);
    found.has_nan |= std::isnan(value);
  }
  return found;
}

/// SCPI's 9.9e37 and 9.91e37 and their kin, netCDF's fill value, and the largest float.
bool is_overload_mark(double value) {
  const double size = std::abs(value);
  const auto is_near = [&](double mark) { return std::abs(size / mark - 1) < 1e-4; };
  return (size >= 9.89e37 && size <= 1.0001e38) || is_near(9.96921e36) || is_near(3.40282e38);
}

void clear_overloads(Column& column, const PlaceOfRow& place) {
  std::vector<double>& values = column.values;
  const auto is_huge_reading = [](double value) {
    return std::isfinite(value) && std::abs(value) > kBeyondMeasurement && !is_overload_mark(value);
  };
  const auto first = std::ranges::find_if(values, is_overload_mark);
  if (first == values.end() || std::ranges::any_of(values, is_huge_reading)) return;
  const std::string cause = fmt::format("{}: {} is an instrument's mark of an overload",
                                        place(first - values.begin()), *first);
  column.warnings.push_back(
      fmt::format("{}; took {} as missing", cause,
                  counted(std::ranges::count_if(values, is_overload_mark), "such value")));
  if (column.problem.empty()) column.problem = cause;
  std::ranges::replace_if(values, is_overload_mark, NAN);
}

/// A code such as -9999 could be a reading, so it is only pointed out.
void warn_of_code(Column& column, double least, const PlaceOfRow& place) {
  constexpr std::array kCodes = {-999.0, -999.25, -999.9, -999.99, -9999.0, -9999.9, -99999.0};
  const auto is_close = [&](double value) { return value > least && value < least / 2; };
  if (std::ranges::count(kCodes, least) == 0 || std::ranges::any_of(column.values, is_close))
    return;
  const std::size_t row = std::ranges::find(column.values, least) - column.values.begin();
  column.warnings.push_back(
      fmt::format("{0}: {1} was read as a value; if it marks a missing one, add --missing={1}",
                  place(row), least));
}

void clear_marked(Column& column, const std::string& mark) {
  if (const std::optional<double> number = parse_number(mark))
    std::ranges::replace(column.values, *number, NAN);
  std::ranges::replace(column.texts, mark, std::string());
}

}  // namespace

std::string label_of(const Column& column, std::size_t place) {
  return column.name.empty() ? std::to_string(place) : in_quotes(column.name);
}

std::string row_label(const Table& table, std::size_t row) {
  if (row < table.lines.size()) return fmt::format("line {}", table.lines[row]);
  return fmt::format("row {}", row);
}

bool holds_text(const Column& column, std::size_t row) {
  return row < column.texts.size() && !marks_missing(column.texts[row]);
}

void note_unusable_cell(Column& column, std::size_t row, const std::string& place) {
  const double value = column.values[row];
  const bool is_text = row < column.texts.size() && std::isnan(value);
  const bool is_fault = holds_text(column, row) || std::isfinite(value);
  std::string cause = fmt::format("{} {}", value, number_problem(value));
  if (is_text) {
    const std::string& cell = column.texts[row];
    cause = in_quotes(cell) + (is_fault ? " is not a number" : " marks a missing value");
    if (cell.empty()) cause = "the value is missing";
  }
  if (column.problem.empty()) column.problem = place + ": " + cause;
  if (is_fault) column.fault = place + ": " + cause;
}

void check_cells(Column& column, const ReadOptions& options, const PlaceOfRow& place) {
  for (const std::string& mark : options.missing) clear_marked(column, mark);
  const Extremes extremes = extremes_of(column.values);
  warn_of_code(column, extremes.least, place);
  const bool has_huge = std::max(-extremes.least, extremes.greatest) > kBeyondMeasurement;
  if (has_huge) clear_overloads(column, place);
  if (!has_huge && !extremes.has_nan) return;
  for (std::size_t row = 0; row < column.values.size() && column.fault.empty(); ++row) {
    const double value = column.values[row];
    if (std::abs(value) <= kMaxMagnitude) continue;
    if (column.problem.empty() || std::isfinite(value) || holds_text(column, row))
      note_unusable_cell(column, row, place(row));
  }
}

}  // namespace shiftbench::reading
