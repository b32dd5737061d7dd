#include "shiftbench/sweep/timer.hpp"

#include <cmath>

#include "shiftbench/core/statistics.hpp"

namespace shiftbench {
namespace {

// Far above the resolution of the clock and of device events.
constexpr double kLeastSampleSeconds = 2e-3;
constexpr std::size_t kLargestBatch = std::size_t{1} << 16;
// A first run that long has warmed everything up by itself.
constexpr double kWarmSeconds = 0.05;
// The relative standard error of the median at which the noise counts as settled.
constexpr double kSettledError = 0.005;
constexpr double kLeastSeconds = 0.3;

struct Sample {
  double seconds = 0;
  double device_seconds = 0;
};

Sample take_sample(const Clock& clock, std::size_t batch, const std::function<double()>& run) {
  double device_seconds = 0;
  const double start = clock();
  for (std::size_t i = 0; i < batch; ++i) device_seconds += run();
  const auto runs = static_cast<double>(batch);
  return {(clock() - start) / runs, device_seconds / runs};
}

/// Also serves as the warm-up.
std::size_t find_batch(const Clock& clock, const std::function<double()>& run) {
  std::size_t batch = 1;
  while (batch < kLargestBatch &&
         take_sample(clock, batch, run).seconds * static_cast<double>(batch) <
             kLeastSampleSeconds) {
    batch *= 2;
  }
  return batch;
}

/// The samples between two probes that came near the quickest.
std::vector<double> undisturbed(const Timing& timing, double least_probe) {
  constexpr double kNear = 1.15;
  const std::vector<double>& probes = timing.probe_samples;
  std::vector<double> kept;
  for (std::size_t i = 0; i < probes.size(); ++i) {
    if (std::max(probes[i], probes[i == 0 ? 0 : i - 1]) <= kNear * least_probe)
      kept.push_back(timing.samples[i]);
  }
  return kept;
}

/// Why sampling can stop; empty if it cannot.
std::string reason_to_stop(const TimingRule& rule, const Timing& timing, double least_probe,
                           double elapsed) {
  const std::size_t count = timing.samples.size();
  if (count < rule.min_samples) return "";
  if (count >= rule.max_samples) return "max_samples";
  if (elapsed >= rule.max_seconds) return "max_seconds";
  // Testing after each sample would be quadratic.
  if (elapsed < std::min(kLeastSeconds, rule.max_seconds / 10) || count % (1 + count / 100) != 0)
    return "";
  const std::vector<double> quiet = undisturbed(timing, least_probe);
  // A few samples can agree by chance.
  if (quiet.size() < std::max<std::size_t>(rule.min_samples, 5)) return "";
  constexpr double kMedianErrorPerMeanError = 1.2533;
  const double error = kMedianErrorPerMeanError * relative_spread(quiet) / std::sqrt(quiet.size());
  return error <= kSettledError ? "settled" : "";
}

}  // namespace

Timing sample_times(const TimingRule& rule, const Clock& clock, double first_run,
                    const std::function<double()>& run, const std::function<Probe()>& probe) {
  Timing timing = {.batch = first_run < kWarmSeconds ? find_batch(clock, run) : 1,
                   .first_run = first_run};
  const double start = clock();
  double least_probe = HUGE_VAL;
  while (timing.stopped.empty()) {
    const Sample sample = take_sample(clock, timing.batch, run);
    timing.samples.push_back(sample.seconds);
    timing.kernel_samples.push_back(sample.device_seconds);
    const Probe cores = probe();
    timing.probe_samples.push_back(cores.mean);
    least_probe = std::min(least_probe, cores.least);
    timing.stopped = reason_to_stop(rule, timing, least_probe, clock() - start);
  }
  if (std::ranges::max(timing.kernel_samples) == 0) timing.kernel_samples.clear();
  return timing;
}

}  // namespace shiftbench
