// Printing named results.
#include <fmt/format.h>

#include "shiftbench/cli/console.hpp"
#include "shiftbench/cli/work.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench::cli {
namespace {

/// Standard output in pieces, since a result can have a hundred million values.
class Printer {
 public:
  void text(std::string_view piece) {
    buffer_ += piece;
    if (buffer_.size() > (1U << 16U)) flush();
  }
  void number(std::uint64_t value, bool /*as_json*/) { text(fmt::format_int(value).c_str()); }
  void number(double value, bool as_json) {
    const std::string digits = std::isnan(value) ? "nan" : fmt::to_string(value);
    text(as_json && !std::isfinite(value) ? '"' + digits + '"' : digits);
  }
  void flush() { print(std::exchange(buffer_, {})); }

 private:
  std::string buffer_;
};

template <class Number>
std::span<const Number> as_list(const Number& value) {
  return {&value, 1};
}

template <class Number>
std::span<const Number> as_list(const std::vector<Number>& values) {
  return values;
}

std::span<const double> as_list(const Matrix& rows) { return rows.values; }

/// The length of a row, if the field has rows; else 0.
std::size_t width_of(const Field& field) {
  const auto* const rows = std::get_if<Matrix>(&field);
  return rows != nullptr ? rows->columns : 0;
}

bool is_list(const Field& field) {
  return std::visit([]<class T>(const T&) { return !std::is_arithmetic_v<T>; }, field);
}

std::size_t length_of(const Field& field) {
  return std::visit([](const auto& value) { return as_list(value).size(); }, field);
}

void print_entry(Printer& out, const Field& field, std::size_t index, bool as_json) {
  std::visit([&](const auto& value) { out.number(as_list(value)[index], as_json); }, field);
}

void print_as_json(Printer& out, const Outputs& outputs, const Json& context) {
  out.text("{");
  for (const auto& [name, field] : outputs.fields) {
    out.text(dump_json(name) + (is_list(field) ? ":[" : ":"));
    for (std::size_t i = 0; i < length_of(field); ++i) {
      const std::size_t width = width_of(field);
      if (i > 0) out.text(",");
      if (width > 0 && i % width == 0) out.text("[");
      print_entry(out, field, i, true);
      if (width > 0 && (i + 1) % width == 0) out.text("]");
    }
    out.text(is_list(field) ? "]," : ",");
  }
  out.text(dump_json(context).substr(1));
}

/// With each row of a matrix as a list of its own, numbered from 1.
Outputs without_matrices(Outputs outputs) {
  Outputs flat;
  for (auto& [name, field] : outputs.fields) {
    const auto* const matrix = std::get_if<Matrix>(&field);
    for (std::size_t row = 0; matrix != nullptr && row < matrix->rows(); ++row) {
      const std::span<const double> values = matrix->view().slice(row, 1).flat();
      flat.fields.emplace_back(fmt::format("{}_{}", name, row + 1),
                               std::vector(values.begin(), values.end()));
    }
    if (matrix == nullptr) flat.fields.emplace_back(name, std::move(field));
  }
  return flat;
}

/// A line for each number; then equally long lists side by side, as tab-separated columns.
void print_as_text(Printer& out, const Outputs& outputs) {
  const auto& fields = outputs.fields;
  for (std::size_t first = 0, end = 0; first < fields.size(); first = end) {
    const Field& field = fields[first].second;
    std::string header = fields[first].first;
    for (end = first + 1; is_list(field) && end < fields.size() && is_list(fields[end].second) &&
                          length_of(fields[end].second) == length_of(field);
         ++end) {
      header += "\t" + fields[end].first;
    }
    out.text(is_list(field) ? (first > 0 ? "\n" : "") + header + "\n" : header + "\t");
    for (std::size_t row = 0; row < length_of(field); ++row) {
      for (std::size_t i = first; i < end; ++i) {
        print_entry(out, fields[i].second, row, false);
        out.text(i + 1 < end ? "\t" : "\n");
      }
    }
  }
}

void print_each_as_json(Printer& out, const std::vector<std::string>& columns,
                        const std::vector<Outputs>& results, const Json& context) {
  // One verification covers all the columns, so its counts are not those of any one.
  Json of_a_column = context;
  of_a_column.erase("verification");
  out.text(R"({"columns":)" + dump_json(columns) + R"(,"results":[)");
  for (std::size_t i = 0; i < results.size(); ++i) {
    if (i > 0) out.text(",");
    print_as_json(out, results[i], of_a_column);
  }
  out.text("]," + dump_json(context).substr(1) + "\n");
}

/// A row for each column, whose results must all be single numbers.
void print_each_as_table(Printer& out, const std::vector<std::string>& columns,
                         const std::vector<Outputs>& results) {
  out.text("column");
  for (const auto& [name, field] : results.front().fields) out.text("\t" + name);
  for (std::size_t i = 0; i < results.size(); ++i) {
    out.text("\n" + printable(columns[i]));
    for (const auto& [name, field] : results[i].fields) {
      out.text("\t");
      print_entry(out, field, 0, false);
    }
  }
  out.text("\n");
}

}  // namespace

void print_outputs(const CommonArguments& common, Outputs outputs, const Json& context) {
  Printer out;
  if (common.json) {
    print_as_json(out, outputs, context);
    out.text("\n");
  } else {
    print_as_text(out, without_matrices(std::move(outputs)));
  }
  out.flush();
}

void print_each(const CommonArguments& common, const std::vector<std::string>& columns,
                std::vector<Outputs> results, const Json& context) {
  Printer out;
  const auto holds_list = [](const auto& named) { return is_list(named.second); };
  if (common.json) {
    print_each_as_json(out, columns, results, context);
  } else if (std::ranges::none_of(results.front().fields, holds_list)) {
    print_each_as_table(out, columns, results);
  } else {
    for (std::size_t i = 0; i < results.size(); ++i) {
      out.text(fmt::format("{}column\t{}\n", i > 0 ? "\n" : "", printable(columns[i])));
      print_as_text(out, without_matrices(std::move(results[i])));
    }
  }
  out.flush();
}

}  // namespace shiftbench::cli
