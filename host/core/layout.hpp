// Tables and quantities as text for people.
#pragma once

#include <string>

#include "shiftbench/core/findings.hpp"

namespace shiftbench {

/// Without the columns that have no text.
TextTable without_empty_columns(TextTable table);
/// Whether a column holds quantities, and so is aligned to the right.
bool is_numeric_column(const TextTable& table, std::size_t column);

std::string terminal_table(const TextTable& table);
std::string markdown_table(const TextTable& table);
std::string markdown_text(std::string_view text);
/// Safe in HTML and XML, also in a quoted attribute.
std::string markup_text(std::string_view text);

/// Three significant digits: "1.25 ms".
std::string duration_text(double seconds);
/// "3.40 M".
std::string scaled_text(double value);
/// "0.738"; empty for NaN.
std::string score_text(double score);
/// "0.85x", "120x".
std::string ratio_text(double ratio);

}  // namespace shiftbench
