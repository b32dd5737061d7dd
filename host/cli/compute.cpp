#include <fmt/format.h>

#include "shiftbench/cli/console.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/engine/registry.hpp"
#include "shiftbench/methods/operator.hpp"
#include "shiftbench/results/record.hpp"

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
  out.text(dump_json(context).substr(1) + "\n");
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

Params params_of(const Operator& op, const std::vector<std::string>& settings) {
  Json given = Json::object();
  for (const std::string& setting : settings) {
    auto [key, value] = parse_setting(setting);
    given[key] = std::move(value);
  }
  return at_place(op.name, [&] { return Params(op.params, given); });
}

/// The back end that did the work, which for `auto` and for fallbacks is not the one asked for.
std::string runner_of(const Trace& trace, const Backend& asked) {
  if (trace.used_device) return asked.on_device ? asked.name : "cuda";
  return asked.on_device ? host_backend().name : asked.name;
}

}  // namespace

int compute(const CommonArguments& common, const ComputeArguments& arguments) {
  constexpr double kVerificationWork = 5e9;
  const Operator& op = find_operator(arguments.op);
  const Params params = params_of(op, arguments.settings);
  const bool is_auto = common.backend.empty() || common.backend == "auto";
  const Backend& backend = is_auto ? host_backend() : chosen_backend(common);
  const Inputs inputs = [&] {
    const Table table = read_table(arguments.file);
    return at_place(arguments.file, [&] {
      return select_inputs(table, {arguments.columns, arguments.against}, op.needs_y);
    });
  }();

  Progress progress;
  Engine engine(backend, {.verification_work = arguments.verify ? kVerificationWork : 0,
                          .observer = [&](std::string_view kernel,
                                          double share) { progress.kernel(kernel, share); },
                          .accelerator = is_auto ? gpu_backend : nullptr});
  Outputs outputs = at_place(arguments.file, [&] {
    check_inputs(op, inputs);
    return op.run(engine, inputs, params);
  });
  progress.clear();

  const Trace& trace = engine.trace();
  if (!trace.verification.passed) return fail(common, trace.verification.failure, kCheckFailed);
  for (const auto& [kernel, runner] : trace.kernels) {
    if (backend.on_device && !runner.starts_with(backend.name))
      warn(fmt::format("{} ran on the host ({})", kernel, runner));
  }
  Json context = {
      {"operator", op.name}, {"backend", runner_of(trace, backend)}, {"kernels", trace.kernels}};
  if (arguments.verify) {
    context["verification"] = to_json(trace.verification);
    warn(fmt::format("{} agree with the reference, to {:.2g}",
                     counted(trace.verification.checked, "item"), trace.verification.max_error));
  }
  Printer out;
  common.json ? print_as_json(out, outputs, context)
              : print_as_text(out, without_matrices(std::move(outputs)));
  out.flush();
  return kDone;
}

}  // namespace shiftbench::cli
