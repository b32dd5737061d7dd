// Any operator on many series in one call.
//
//   for (const Outputs& epoch : compute_each("sample_entropy", Batch::of_rows(epochs),
//                                            {.params = {{"m", 2}}}))
//     use(epoch.get<double>("value"));
#pragma once

#include <string_view>
#include <vector>

#include "shiftbench/detect/detect.hpp"
#include "shiftbench/operators/batch.hpp"
#include "shiftbench/operators/outputs.hpp"

namespace shiftbench {

struct EachOptions {
  /// The operator's parameters, which `shiftbench list NAME` shows.
  std::vector<Setting> params;
  /// For an operator that takes y: a series for each of x, or one for all.
  Batch y;
};

/// What the operator of this name gives for each series alone. Bad input throws InputError, whose
/// message names the series by its number from 0.
std::vector<Outputs> compute_each(std::string_view name, const Batch& x,
                                  const EachOptions& options = {},
                                  Engine& engine = default_engine());

}  // namespace shiftbench
