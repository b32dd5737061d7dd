#include "shiftbench/data/table.hpp"

#include <cmath>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/files.hpp"
#include "shiftbench/core/params.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/wfdb.hpp"

namespace shiftbench {

std::string Column::text(std::size_t row) const {
  if (row < texts.size() && !texts[row].empty()) return texts[row];
  return std::isnan(values[row]) ? "" : fmt::format("{}", values[row]);
}

void Column::add_text(std::string_view cell) {
  texts.resize(values.size());
  texts.emplace_back(cell);
  values.push_back(NAN);
}

Table read_table(const std::string& path) {
  if (lowercase(path).ends_with(".hea")) return read_wfdb_signals(path);
  if (lowercase(path).ends_with(".edf") || lowercase(path).ends_with(".bdf")) return read_edf(path);
  std::string bytes = read_file(path, kMaxDataBytes);
  if (is_wfdb_annotation(path, bytes)) return parse_wfdb_annotations(path, bytes);
  const std::string text = decode_text(std::move(bytes), path);
  const std::string_view content = trimmed(text);
  const bool is_json = content.starts_with('{') || content.starts_with('[');
  return at_place(path, [&] { return is_json ? parse_json_table(text) : parse_delimited(text); });
}

std::string_view number_problem(double value) {
  if (!std::isfinite(value)) return "is not a finite number";
  return std::abs(value) > kMaxMagnitude ? "is beyond the limit of 1e100" : "";
}

void require_usable(double value) {
  if (const std::string_view problem = number_problem(value); !problem.empty())
    refuse("{} {}", value, problem);
}

}  // namespace shiftbench
