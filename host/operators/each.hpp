// Runs an operator on each series of a batch.
#pragma once

#include "shiftbench/operators/batch.hpp"
#include "shiftbench/operators/operator.hpp"

namespace shiftbench {

struct BatchInputs {
  Batch x;
  /// Gives the y of a series, from any thread. It is unset if there is none.
  std::function<Matrix(std::size_t)> y;
  /// Samples a second, where a file says; else 0.
  double rate = 0;
  /// What an error calls each series. Without these, it gives the series' number.
  std::vector<std::string> names;
};

/// Pairs each series of x with one of y, or all with the only one. y may have none.
BatchInputs paired(const Operator& op, const Batch& x, const Batch& y);

/// What `op.run` gives for each series alone. It checks the inputs, and its error is that of the
/// first series with a bad value, or else of the first that the operator refuses.
std::vector<Outputs> run_each(Engine& engine, const Operator& op, const BatchInputs& inputs,
                              const Params& params);

}  // namespace shiftbench
