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

// About a second of CPU time: less cannot repay loading cuBLAS and creating a context.
constexpr double kAcceleratorWork = 5e10;

}  // namespace

double Engine::seconds_taken(const std::function<void()>& work) {
  const double start = monotonic_seconds();
  work();
  return monotonic_seconds() - start;
}

const Backend* Engine::first_choice(double work) const {
  if (options_.accelerator == nullptr || work < kAcceleratorWork) return backend_;
  const Backend* accelerator = options_.accelerator();
  return accelerator != nullptr ? accelerator : backend_;
}

const Backend& Engine::fallback_of(const Backend& backend, std::string_view kernel) {
  if (backend.fallback == nullptr) {
    throw std::logic_error(fmt::format("kernel {} has no reference", kernel));
  }
  return *backend.fallback;
}

Call Engine::observed_call(std::string_view kernel, std::size_t items,
                           std::atomic<std::size_t>& done) const {
  Call call;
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
}

void Engine::note_label(std::string_view kernel, const std::string& label) {
  std::string& noted = trace_.kernels[std::string(kernel)];
  if (noted.find(label) == std::string::npos) noted += noted.empty() ? label : ", " + label;
}

void Engine::for_each(std::size_t count, const std::function<void(Engine&, std::size_t)>& body) {
  if (options_.verification_work > 0 || options_.accelerator != nullptr ||
      backend_ != &find_backend("cpu")) {
    for (std::size_t i = 0; i < count; ++i) body(*this, i);
    return;
  }
  std::mutex mutex;
  std::set<std::pair<std::string, std::string>> labels;
  run_in_parallel(count, [&](std::size_t i) {
    Engine own(*backend_, options_);
    body(own, i);
    const std::scoped_lock lock(mutex);
    labels.insert(own.trace_.kernels.begin(), own.trace_.kernels.end());
  });
  for (const auto& [kernel, label] : labels) note_label(kernel, label);
}

// One item from each of as many equal stretches as the budget allows. The first and last items
// are always among them, since faults gather at the edges.
std::vector<std::size_t> Engine::sample(std::size_t items, double work_per_item) {
  // Later calls get less, so that an experiment of many calls is not mostly verification.
  const double affordable = options_.verification_work / ++verified_calls_ / work_per_item;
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
