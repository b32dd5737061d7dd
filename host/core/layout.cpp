#include "shiftbench/core/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

using Cells = std::vector<std::string>;

std::size_t characters(std::string_view utf8) {
  return static_cast<std::size_t>(
      std::ranges::count_if(utf8, [](unsigned char c) { return (c & 0xC0U) != 0x80; }));
}

std::string three_digits(double value) {
  return fmt::format("{:.{}f}", value, value < 9.995 ? 2 : static_cast<int>(value < 99.95));
}

/// Each unit is a thousand of the one before.
std::string in_units(double value, std::span<const std::string_view> units) {
  std::size_t unit = 0;
  for (; value >= 999.5 && unit + 1 < units.size(); ++unit) value /= 1000;
  return fmt::format("{} {}", three_digits(value), units[unit]);
}

}  // namespace

TextTable without_empty_columns(TextTable table) {
  for (auto column = std::ssize(table.columns) - 1; column >= 0; --column) {
    if (std::ranges::any_of(table.rows,
                            [&](const Cells& row) { return !row.begin()[column].empty(); }))
      continue;
    table.columns.erase(table.columns.begin() + column);
    for (Cells& row : table.rows) row.erase(row.begin() + column);
  }
  return table;
}

bool is_numeric_column(const TextTable& table, std::size_t column) {
  return std::ranges::all_of(table.rows, [&](const Cells& row) {
    const std::string& cell = row[column];
    return cell.empty() || cell.find_first_of("0123456789+-") == 0 || cell == "nan" ||
           cell == "inf";
  });
}

std::string terminal_table(const TextTable& table) {
  std::vector<std::size_t> widths;
  std::vector<bool> numeric;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    widths.push_back(characters(table.columns[i]));
    for (const Cells& row : table.rows) widths[i] = std::max(widths[i], characters(row[i]));
    numeric.push_back(is_numeric_column(table, i));
  }
  std::string text;
  const auto add_row = [&](const Cells& row) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - characters(row[i]), ' ');
      text += "  " + (numeric[i] ? padding + printable(row[i]) : printable(row[i]) + padding);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  };
  add_row(table.columns);
  for (const Cells& row : table.rows) add_row(row);
  return text;
}

std::string markdown_text(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    if (std::string_view("\\`*_[]<>|&~#$@").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

std::string markdown_table(const TextTable& table) {
  const auto line = [](const Cells& row) {
    std::string text = "|";
    for (const std::string& cell : row) text += " " + markdown_text(cell) + " |";
    return text + "\n";
  };
  std::string text = line(table.columns) + line(Cells(table.columns.size(), "---"));
  for (const Cells& row : table.rows) text += line(row);
  return text;
}

std::string markup_text(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    const bool is_special = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    escaped += is_special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped;
}

std::string duration_text(double seconds) {
  static constexpr std::string_view kUnits[] = {"ns", "us", "ms", "s"};
  return in_units(seconds * 1e9, kUnits);
}

std::string scaled_text(double value) {
  static constexpr std::string_view kUnits[] = {"", "k", "M", "G", "T"};
  return in_units(value, kUnits);
}

std::string score_text(double score) {
  return std::isnan(score) ? "" : fmt::format("{:.3f}", score);
}

std::string ratio_text(double ratio) {
  return (ratio < 0.1 ? fmt::format("{:.2g}", ratio) : three_digits(ratio)) + "x";
}

}  // namespace shiftbench
