#include "shiftbench/engine/engine.hpp"

#include <fmt/core.h>

#include <mutex>
#include <set>
#include <stdexcept>

#include "shiftbench/common/random.hpp"
#include "shiftbench/engine/clock.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench {
namespace {

// Cautious allowances for what a job pays on a GPU besides its kernels.
constexpr double kStartupSeconds = 1;  // Loading cuBLAS and creating a context.
constexpr double kCallSeconds = 2e-4;  // Allocating, launching and waiting.
constexpr double kCopiedBytesPerSecond = 4e9;
// The host's time must exceed those costs by this factor, which leaves room for the kernels.
constexpr double kLeastGain = 2;

bool repays_gpu(JobCost cost, bool is_open) {
  const double startup = is_open ? 0 : kStartupSeconds;
  const double trip = startup + kCallSeconds + cost.bytes / kCopiedBytesPerSecond;
  // Streams ask for each sample, and counting the threads takes a lock.
  if (cost.core_seconds <= kLeastGain * trip) return false;
  return cost.core_seconds / thread_count() > kLeastGain * trip;
}

/// Adds what one of several threads has done. Its time for verification passed beside theirs.
void add_share(Trace& total, const Trace& share, std::size_t threads) {
  total.used_device |= share.used_device;
  total.device_seconds += share.device_seconds;
  total.device_flop += share.device_flop;
  total.device_bytes += share.device_bytes;
  total.verifying_seconds += share.verifying_seconds / static_cast<double>(threads);

  Verification& verification = total.verification;
  verification.max_error = std::max(verification.max_error, share.verification.max_error);
  verification.checked += share.verification.checked;
  verification.items += share.verification.items;
  if (verification.passed && !share.verification.passed) {
    verification.passed = false;
    verification.failure = share.verification.failure;
  }
}

}  // namespace

const Backend* Engine::choose_for(JobCost cost) const {
  if (backend_->on_device) {
    const bool stays = !options_.spares_device || repays_gpu(cost, true);
    return stays ? backend_ : backend_->fallback;
  }
  if (options_.accelerator == nullptr) return backend_;
  const bool is_open = options_.accelerator_is_open != nullptr && options_.accelerator_is_open();
  if (!repays_gpu(cost, is_open)) return backend_;
  const Backend* const accelerator = options_.accelerator();
  return accelerator != nullptr ? accelerator : backend_;
}

void Engine::verify_if_due(const char* job_type, const Backend& runner, const Call& call,
                           const std::function<void(double)>& verify) {
  const bool needs_proof = options_.proven != nullptr && runner.on_device &&
                           !options_.proven->contains(job_type + call.variant);
  if (options_.verification_work <= 0 && !needs_proof) return;
  ++verified_calls_;
  // Later calls get less, so that an experiment of many calls is not mostly verification.
  const double usual_work = options_.verification_work / verified_calls_;
  const double start = monotonic_seconds();
  verify(needs_proof ? std::max(usual_work, kBriefVerification) : usual_work);
  trace_.verifying_seconds += monotonic_seconds() - start;
  if (needs_proof && trace_.verification.passed) options_.proven->add(job_type + call.variant);
}

const Backend& Engine::fallback_of(const Backend& backend, std::string_view kernel) {
  if (backend.fallback == nullptr) {
    throw std::logic_error(fmt::format("kernel {} has no reference", kernel));
  }
  return *backend.fallback;
}

Call Engine::observed_call(std::string_view kernel, std::size_t items,
                           std::atomic<std::size_t>& done) const {
  Call call = {.cold_l2 = options_.cold_l2};
  if (options_.observer) {
    call.advance = [this, kernel, items, &done](std::size_t finished) {
      options_.observer(kernel, static_cast<double>(done += finished) / static_cast<double>(items));
    };
  }
  return call;
}

void Engine::note(std::string_view kernel, const Backend& runner, const Call& call) {
  note_label(kernel, call.variant.empty() ? runner.name
                                          : fmt::format("{} ({})", runner.name, call.variant));
  trace_.used_device |= runner.on_device;
  trace_.device_seconds += call.device_seconds;
  trace_.device_bytes += call.device_bytes;
}

void Engine::note_label(std::string_view kernel, const std::string& label) {
  std::string& noted = trace_.kernels[std::string(kernel)];
  if (noted.find(label) != std::string::npos) return;
  noted += noted.empty() ? label : ", " + label;
  labels_.emplace_back(kernel, label);
}

void Engine::for_each(std::size_t count, const std::function<void(Engine&, std::size_t)>& body) {
  if (backend_ != &find_backend("cpu") && !backend_->on_device) {
    for (std::size_t i = 0; i < count; ++i) body(*this, i);
    return;
  }
  const std::size_t threads = std::min(count, static_cast<std::size_t>(thread_count()));
  std::mutex mutex;
  // Sorted, so that the trace does not depend on which call ends first.
  std::set<std::pair<std::string, std::string>> labels;
  run_in_parallel(count, [&](std::size_t i) {
    Engine own(*backend_, options_);
    own.verified_calls_ = verified_calls_ + static_cast<std::uint32_t>(i);
    body(own, i);
    const std::scoped_lock lock(mutex);
    labels.insert(own.labels_.begin(), own.labels_.end());
    add_share(trace_, own.trace_, threads);
  });
  if (options_.verification_work > 0) verified_calls_ += static_cast<std::uint32_t>(count);
  for (const auto& [kernel, label] : labels) note_label(kernel, label);
}

void Engine::supervise(const std::function<void()>& body, const std::function<void()>& check) {
  const auto usual = options_.observer;
  options_.observer = [&](std::string_view work, double share) {
    if (usual) usual(work, share);
    check();
  };
  try {
    body();
  } catch (...) {
    options_.observer = usual;
    throw;
  }
  options_.observer = usual;
}

// One item from each of as many equal stretches as the budget allows. The first and last items
// are always among them, since faults gather at the edges.
std::vector<std::size_t> Engine::sample(std::size_t items, double affordable) {
  const auto count =
      static_cast<std::size_t>(std::min(std::max(affordable, 2.0), static_cast<double>(items)));
  std::vector<std::size_t> chosen(count);
  for (std::size_t i = 1; i + 1 < count; ++i) {
    const std::size_t begin = i * items / count;
    const std::size_t end = (i + 1) * items / count;
    const RandomWords words = random_words(0, Stream::kVerification, i, verified_calls_);
    chosen[i] = begin + words[0] % (end - begin);
  }
  if (count > 0) chosen.back() = items - 1;
  return chosen;
}

void Engine::judge(std::string_view kernel, std::size_t item, double error, double tolerance) {
  Verification& verification = trace_.verification;
  verification.max_error = std::max(verification.max_error, error);
  if (error <= tolerance || !verification.passed) return;
  verification.passed = false;
  verification.failure =
      fmt::format("kernel {} differs from the reference at item {}: error {:.3g}, allowed {:.3g}",
                  kernel, item, error, tolerance);
}

}  // namespace shiftbench
