#pragma once

#include "shiftbench/core/options.hpp"
#include "shiftbench/operators/operator.hpp"

namespace shiftbench {

/// Completes an operator from a function that takes one or more option structs, or none. Their
/// fields become the operator's parameters, in that order.
template <class... Options>
Operator typed_operator(Operator op, Outputs (*run)(Engine&, const Inputs&, const Options&...)) {
  op.params = (ParamSpecs() + ... + specs_of<Options>());
  op.run = [run](Engine& engine, const Inputs& inputs, [[maybe_unused]] const Params& params) {
    return run(engine, inputs, options_from<Options>(params)...);
  };
  return op;
}

/// The same, with a second function that takes a whole batch of series.
template <class... Options>
Operator typed_operator(Operator op, Outputs (*run)(Engine&, const Inputs&, const Options&...),
                        std::vector<Outputs> (*run_batch)(Engine&, const Batch&,
                                                          const Options&...)) {
  op.run_batch = [run_batch](Engine& engine, const Batch& x, const Params& params) {
    return run_batch(engine, x, options_from<Options>(params)...);
  };
  return typed_operator(std::move(op), run);
}

}  // namespace shiftbench
