#include "shiftbench/operators/each.hpp"

#include <atomic>
#include <mutex>
#include <optional>

#include "shiftbench/core/error.hpp"
#include "shiftbench/operators/input_checks.hpp"

namespace shiftbench {
namespace {

[[noreturn]] void refuse_series(const BatchInputs& inputs, std::size_t series,
                                std::string_view cause) {
  if (inputs.names.empty()) refuse("series {}: {}", series, cause);
  refuse("{}: {}", inputs.names[series], cause);
}

void check_each_series(const BatchInputs& inputs) {
  for (std::size_t series = 0; series < inputs.x.size(); ++series) {
    try {
      check_values(SampleView(inputs.x[series]), "x");
    } catch (const InputError& error) {
      refuse_series(inputs, series, error.what());
    }
  }
}

/// Gives nothing if the operator has no such form, or refuses the batch.
std::optional<std::vector<Outputs>> run_together(Engine& engine, const Operator& op, const Batch& x,
                                                 const Params& params) {
  if (op.run_batch == nullptr) return std::nullopt;
  std::vector<Outputs> all;
  all.reserve(x.size());
  try {
    for (const Batch& part : x.parts(x.length()))
      std::ranges::move(op.run_batch(engine, part, params), std::back_inserter(all));
  } catch (const InputError&) {
    // The series are then run singly, which tells which one is at fault, in the usual words.
    return std::nullopt;
  }
  return all;
}

std::vector<Outputs> run_singly(Engine& engine, const Operator& op, const BatchInputs& inputs,
                                const Params& params) {
  std::vector<Outputs> all(inputs.x.size());
  // The least series that failed, so that the error does not depend on the threads.
  std::atomic<std::size_t> failed = all.size();
  std::string cause;
  std::mutex mutex;
  engine.for_each(all.size(), [&](Engine& own, std::size_t series) {
    if (series > failed) return;
    own.check_in(op.name);
    try {
      const std::span<const double> x = inputs.x[series];
      const Inputs alone = {.x = Matrix({x.begin(), x.end()}),
                            .y = inputs.y ? inputs.y(series) : Matrix(),
                            .rate = inputs.rate};
      check_inputs(op, alone);
      all[series] = op.run(own, alone, params);
    } catch (const InputError& error) {
      const std::scoped_lock lock(mutex);
      if (series > failed) return;
      failed = series;
      cause = error.what();
    }
  });
  if (failed < all.size()) refuse_series(inputs, failed, cause);
  return all;
}

}  // namespace

BatchInputs paired(const Operator& op, const Batch& x, const Batch& y) {
  if (y.size() == 0) return {.x = x};
  if (op.needs_y == NeedsY::kNo) refuse("{} takes no y", op.name);
  if (y.size() != 1 && y.size() != x.size())
    refuse("y must have one series, or as many as the {} of x, not {}", x.size(), y.size());
  const auto y_of = [y](std::size_t series) {
    const std::span<const double> samples = y[y.size() == 1 ? 0 : series];
    return Matrix({samples.begin(), samples.end()});
  };
  return {.x = x, .y = y_of};
}

std::vector<Outputs> run_each(Engine& engine, const Operator& op, const BatchInputs& inputs,
                              const Params& params) {
  if (inputs.x.size() == 0) refuse("x has no series");
  if (op.needs_y == NeedsY::kYes && !inputs.y) refuse("{} needs y as well as x", op.name);
  check_each_series(inputs);
  if (auto together = run_together(engine, op, inputs.x, params)) return std::move(*together);
  return run_singly(engine, op, inputs, params);
}

}  // namespace shiftbench
