#include "shiftbench/cli/console.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/core/layout.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/engine/checks.hpp"

namespace shiftbench::cli {
namespace {

struct KernelTally {
  std::size_t checks = 0;
  std::size_t items = 0;
  double max_error = 0;
  std::vector<std::string> runners;
  std::vector<std::string> failures;

  void add(const Check& check, const Trace& trace) {
    ++checks;
    items += trace.verification.checked;
    max_error = std::max(max_error, trace.verification.max_error);
    for (const auto& [kernel, runner] : trace.kernels) {
      const std::string backend = runner.substr(0, runner.find(' '));
      if (std::ranges::count(runners, backend) == 0) runners.push_back(backend);
    }
    if (!trace.verification.passed)
      failures.push_back(check.name + ": " + trace.verification.failure);
  }
};

std::vector<Check> chosen_checks(const Backend& backend, const VerifyArguments& arguments) {
  std::vector<Check> checks = kernel_checks(arguments.quick ? 0 : many_windows_for(backend));
  if (arguments.kernels.empty()) return checks;
  std::vector<std::string> known;
  for (const Check& check : checks) {
    if (std::ranges::count(known, check.kernel) == 0) known.push_back(check.kernel);
  }
  for (const std::string& name : arguments.kernels) {
    if (std::ranges::count(known, name) == 0) refuse_unknown("kernel", name, known);
  }
  std::erase_if(checks, [&](const Check& check) {
    return std::ranges::count(arguments.kernels, check.kernel) == 0;
  });
  return checks;
}

}  // namespace

int verify(const CommonArguments& common, const VerifyArguments& arguments) {
  const Backend& backend = chosen_backend(common);
  const std::vector<Check> checks = chosen_checks(backend, arguments);
  std::map<std::string, KernelTally> tallies;
  Progress progress;
  for (std::size_t i = 0; i < checks.size(); ++i) {
    progress.count(i, checks.size(), "checks");
    tallies[checks[i].kernel].add(checks[i], run_check(checks[i], backend));
  }
  progress.clear();

  Json kernels = Json::array();
  TextTable table = {"",
                     {"kernel", "ran on", "checks", "items compared", "largest error", "result"}};
  std::string failures;
  std::size_t failed = 0;
  for (const auto& [kernel, tally] : tallies) {
    kernels.push_back({{"kernel", kernel},
                       {"ran_on", tally.runners},
                       {"checks", tally.checks},
                       {"items", tally.items},
                       {"max_error", number_to_json(tally.max_error)},
                       {"passed", tally.failures.empty()},
                       {"failures", tally.failures}});
    table.rows.push_back({kernel, joined(tally.runners, ", "), std::to_string(tally.checks),
                          std::to_string(tally.items), fmt::format("{:.2g}", tally.max_error),
                          tally.failures.empty() ? "passed" : "FAILED"});
    for (const std::string& failure : tally.failures) failures += failure + "\n";
    failed += tally.failures.size();
  }
  if (&backend == &backend.reference())
    warn("the reference is only checked for errors and NaN; it has nothing to be compared with");
  if (common.json) {
    print_json({{"backend", backend.name},
                {"passed", failed == 0},
                {"checks", checks.size()},
                {"failed", failed},
                {"kernels", kernels}});
  } else {
    print(fmt::format("{}{}{}: {} of {} checks passed\n", terminal_table(table), failures,
                      backend.name, checks.size() - failed, checks.size()));
  }
  return failed == 0 ? kDone : kCheckFailed;
}

}  // namespace shiftbench::cli
