#include "shiftbench/cli/work.hpp"

#include "shiftbench/core/json.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench::cli {
namespace {

bool is_auto(const CommonArguments& common) {
  return common.backend.empty() || common.backend == "auto";
}

}  // namespace

Work::Work(const CommonArguments& common, double verification_work)
    : backend(is_auto(common) ? host_backend() : chosen_backend(common)),
      engine(backend, {.verification_work = verification_work,
                       .observer = [this](std::string_view kernel,
                                          double share) { progress.kernel(kernel, share); },
                       .accelerator = is_auto(common) ? gpu_backend : nullptr}) {}

Params params_from(const ParamSpecs& specs, const std::vector<std::string>& settings) {
  Json given = Json::object();
  for (const std::string& setting : settings) {
    auto [key, value] = parse_setting(setting);
    given[key] = std::move(value);
  }
  return {specs, given};
}

}  // namespace shiftbench::cli
