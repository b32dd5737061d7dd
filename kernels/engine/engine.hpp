// Runs jobs: picks the back end for each, notes what ran where, and checks it on request.
#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "shiftbench/api/backend.hpp"
#include "shiftbench/api/costs.hpp"
#include "shiftbench/api/error_measure.hpp"
#include "shiftbench/api/verification.hpp"
#include "shiftbench/engine/proven_kernels.hpp"

namespace shiftbench {

/// What an engine has done so far.
struct Trace {
  /// Kernel name to the back end that ran it, with its variant: "cuda (fused)".
  std::map<std::string, std::string> kernels;
  bool used_device = false;
  double device_seconds = 0;
  Verification verification;
  /// The part of the elapsed time that went into verification.
  double verifying_seconds = 0;
  /// The least that the device has computed, and read and written. See `KernelRates::flop`.
  double device_flop = 0;
  double device_bytes = 0;
};

/// Operations of the reference for one verified kernel call of a sweep: a few tenths of a second.
inline constexpr double kBriefVerification = 5e8;

struct EngineOptions {
  /// Operations that the reference may spend on checking a kernel call; 0 checks nothing.
  double verification_work = 0;
  /// Called from any thread with a kernel's name and finished share. Throws to stop the kernel.
  std::function<void(std::string_view, double)> observer;
  /// Asked for a faster back end when a job is large enough to repay starting one.
  const Backend* (*accelerator)() = nullptr;
  /// Whether that back end has been started already, so that smaller jobs repay using it.
  bool (*accelerator_is_open)() = nullptr;
  /// On a device's back end, leaves the jobs that would not repay the trip to its fallback.
  bool spares_device = false;
  /// If set, a device's kernel that is not listed there is verified, and listed if it passes.
  ProvenKernels* proven = nullptr;
  /// Asks a GPU to empty its L2 cache before each stretch of work that it times.
  bool cold_l2 = false;
};

/// Runs jobs on a back end, or on its fallback, and notes which ran and how right it was.
class Engine {
 public:
  explicit Engine(const Backend& backend, EngineOptions options = {})
      : backend_(&backend), options_(std::move(options)) {}

  template <KernelJob Job>
  Items<Job> run(const Job& job) {
    const Backend* runner = has_choice() ? choose_for(cost_of(job)) : backend_;
    while (runner->kernels.find(job) == nullptr) runner = &fallback_of(*runner, Job::kName);

    std::atomic<std::size_t> done = 0;
    Call call = observed_call(Job::kName, job.items(), done);
    Items<Job> items = runner->kernels.find(job)->run(job, call);
    note(Job::kName, *runner, call);
    if (runner->on_device) trace_.device_flop += rates_of(Job::kName).flop * tuned_work(job);
    verify_if_due(typeid(Job).name(), *runner, call,
                  [&](double work) { verify(job, items, *runner, work); });
    return items;
  }

  /// Calls body(an engine, i) for each i below `count`. The calls share the threads if the back end
  /// is `cpu` or a device's. They take turns on a device, and the rest of their work overlaps.
  void for_each(std::size_t count, const std::function<void(Engine&, std::size_t)>& body);

  /// Lets the observer see, and stop, long work that is no kernel.
  void check_in(std::string_view work) const {
    if (options_.observer) options_.observer(work, 1);
  }

  /// Calls `body`, during which `check` follows each call of the observer. It throws to stop.
  void supervise(const std::function<void()>& body, const std::function<void()>& check);

  const Backend& backend() const { return *backend_; }
  const Trace& trace() const { return trace_; }

 private:
  template <class Job>
  void verify(const Job& job, const Items<Job>& items, const Backend& runner, double work) {
    trace_.verification.items += job.items();
    if (items.size() != job.items()) return judge(Job::kName, items.size(), kMismatch, 0);
    // An item differs from itself only if it holds a NaN, so this finds those outside the sample.
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (Job::error(items[i], items[i]) != 0) return judge(Job::kName, i, kMismatch, 0);
    }
    if (&runner == &runner.reference()) return;
    const Kernel<Job>& reference = *runner.reference().kernels.find(job);
    for (const std::size_t i : sample(items.size(), work / job.work_per_item())) {
      check_in("verifying");
      const double error = reference.audit != nullptr ? reference.audit(job, i, items[i])
                                                      : Job::error(items[i], reference.one(job, i));
      judge(Job::kName, i, error, Job::kTolerance);
      ++trace_.verification.checked;
    }
  }

  bool has_choice() const { return options_.accelerator != nullptr || options_.spares_device; }
  const Backend* choose_for(JobCost cost) const;
  /// Calls `verify` with the operations that the reference may spend.
  void verify_if_due(const char* job_type, const Backend& runner, const Call& call,
                     const std::function<void(double)>& verify);
  static const Backend& fallback_of(const Backend& backend, std::string_view kernel);
  Call observed_call(std::string_view kernel, std::size_t items,
                     std::atomic<std::size_t>& done) const;
  void note(std::string_view kernel, const Backend& runner, const Call& call);
  void note_label(std::string_view kernel, const std::string& label);
  std::vector<std::size_t> sample(std::size_t items, double affordable);
  void judge(std::string_view kernel, std::size_t item, double error, double tolerance);

  const Backend* backend_;
  EngineOptions options_;
  Trace trace_;
  /// What `trace_.kernels` was joined from: each kernel with each back end that ran it.
  std::vector<std::pair<std::string, std::string>> labels_;
  std::uint32_t verified_calls_ = 0;
};

}  // namespace shiftbench
