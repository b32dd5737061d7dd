// What the commands that compute something share.
#pragma once

#include "shiftbench/catalogue/catalogue.hpp"
#include "shiftbench/cli/console.hpp"

namespace shiftbench::cli {

/// An engine on the back end of --backend, which shows its progress.
struct Work {
  explicit Work(const CommonArguments& common, double verification_work = 0);

  Progress progress;
  Engine engine;
};

/// From KEY=VALUE settings.
Params params_from(const ParamSpecs& specs, const std::vector<std::string>& settings);
ParamSpecs training_params();

/// `context` has further keys for --json, at least one.
void print_outputs(const CommonArguments& common, Outputs outputs, const Json& context);
/// The results of each of the named columns, which all have the same fields.
void print_each(const CommonArguments& common, const std::vector<std::string>& columns,
                std::vector<Outputs> results, const Json& context);

}  // namespace shiftbench::cli
