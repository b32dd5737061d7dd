// The command compute, which runs one operator on a file, or on each of its columns.
#include "shiftbench/catalogue/catalogue.hpp"
#include "shiftbench/cli/work.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/engine/registry.hpp"
#include "shiftbench/operators/backends.hpp"
#include "shiftbench/operators/each.hpp"
#include "shiftbench/results/record.hpp"

namespace shiftbench::cli {
namespace {

/// The back end that did the work, which for `auto` and for fallbacks is not the one asked for.
std::string runner_of(const Trace& trace, const Backend& asked) {
  if (trace.used_device) return asked.on_device ? asked.name : "cuda";
  return asked.on_device ? host_backend().name : asked.name;
}

/// The results for x as a whole, or with --each for each of the named columns.
struct Computed {
  std::vector<std::string> columns;
  std::vector<Outputs> results;
};

void tell_inputs(const std::string& file, const Table& table, const InputColumns& places) {
  std::vector<std::size_t> used = places.x;
  used.insert(used.end(), places.y.begin(), places.y.end());
  tell_reading(file, table, used);
}

Inputs read_operator_inputs(const CommonArguments& common, const ComputeArguments& arguments,
                            NeedsY needs_y) {
  const Table table = read_series(arguments.file, common.reading);
  const ColumnChoice choice = {.x = arguments.columns, .y = arguments.against};
  return at_place(arguments.file, [&] {
    tell_inputs(arguments.file, table, input_columns(table, choice, needs_y));
    return select_inputs(table, choice, needs_y);
  });
}

Computed compute_whole(const CommonArguments& common, const ComputeArguments& arguments,
                       const Operator& op, const Params& params, Engine& engine) {
  const Inputs inputs = read_operator_inputs(common, arguments, op.needs_y);
  Computed computed;
  at_place(arguments.file, [&] {
    check_inputs(op, inputs);
    computed.results.push_back(op.run(engine, inputs, params));
  });
  return computed;
}

/// The signals of a recording may differ in length and rate. Each run of like ones is a batch.
std::vector<std::vector<std::size_t>> runs_of_like_columns(const Table& table,
                                                           const std::vector<std::size_t>& places) {
  const auto shape_of = [&](std::size_t place) {
    return std::pair(table.columns[place].values.size(), table.columns[place].rate);
  };
  std::vector<std::vector<std::size_t>> runs;
  for (const std::size_t place : places) {
    if (runs.empty() || shape_of(runs.back().back()) != shape_of(place)) runs.emplace_back();
    runs.back().push_back(place);
  }
  return runs;
}

Computed compute_columns(const CommonArguments& common, const ComputeArguments& arguments,
                         const Operator& op, const Params& params, Engine& engine) {
  const Table table = read_series(arguments.file, common.reading);
  Computed computed;
  at_place(arguments.file, [&] {
    const ColumnChoice choice = {.x = arguments.columns, .y = arguments.against};
    const InputColumns places = separate_columns(table, choice, op.needs_y);
    tell_inputs(arguments.file, table, places);
    const Matrix y = gather_columns(table, places.y);
    for (const std::vector<std::size_t>& run : runs_of_like_columns(table, places.x)) {
      BatchInputs inputs = {.x = Batch::of_columns(gather_columns(table, run)),
                            .rate = table.columns[run.front()].rate};
      if (!places.y.empty()) inputs.y = [&y](std::size_t /*series*/) -> const Matrix& { return y; };
      for (const std::size_t place : run) {
        const std::string& name = table.columns[place].name;
        computed.columns.push_back(name.empty() ? std::to_string(place) : name);
        inputs.names.push_back("column " + in_quotes(computed.columns.back()));
      }
      std::ranges::move(run_each(engine, op, inputs, params), std::back_inserter(computed.results));
    }
  });
  return computed;
}

void warn_of_fallbacks(const Trace& trace, const Backend& asked) {
  if (!asked.on_device) return;
  for (const auto& [kernel, runner] : trace.kernels) {
    if (!runner.starts_with(asked.name))
      warn(fmt::format("{} ran on the host ({})", kernel, runner));
  }
}

/// Sample entropy is undefined where a short window has no matching templates.
void warn_of_undefined_entropies(const std::string& op, const std::vector<Outputs>& results) {
  if (!op.ends_with("entropy")) return;
  std::size_t total = 0;
  std::size_t count = 0;
  for (const Outputs& outputs : results) {
    const auto* const values = outputs.find<std::vector<double>>("values");
    if (values == nullptr) return;
    total += values->size();
    count += std::ranges::count_if(*values, [](double value) { return !std::isfinite(value); });
  }
  if (count == 0) return;
  warn(
      fmt::format("{} of {} entropies are undefined, and print as inf or nan, since no templates "
                  "match in them; more samples, a larger r or a smaller m gives more matches",
                  count, total));
}

}  // namespace

int compute(const CommonArguments& common, const ComputeArguments& arguments) {
  const Operator& op = find_operator(arguments.op);
  const Params params =
      at_place(op.name, [&] { return params_from(op.params, arguments.settings); });
  Work work(common, arguments.verify ? kThoroughVerification : 0);
  const Backend& backend = work.engine.backend();
  const auto read_and_run = arguments.each ? compute_columns : compute_whole;
  auto [columns, results] = read_and_run(common, arguments, op, params, work.engine);
  work.progress.clear();

  const Trace& trace = work.engine.trace();
  if (!trace.verification.passed) return fail(common, trace.verification.failure, kCheckFailed);
  warn_of_fallbacks(trace, backend);
  warn_of_undefined_entropies(op.name, results);
  Json context = {
      {"operator", op.name}, {"backend", runner_of(trace, backend)}, {"kernels", trace.kernels}};
  if (arguments.verify) {
    context["verification"] = to_json(trace.verification);
    warn(fmt::format("{} agree with the reference, to {:.2g}",
                     counted(trace.verification.checked, "item"), trace.verification.max_error));
  }
  if (arguments.each) {
    print_each(common, columns, std::move(results), context);
  } else {
    print_outputs(common, std::move(results.front()), context);
  }
  return kDone;
}

}  // namespace shiftbench::cli
