// Registers benchmarks named KERNEL/xSCALE/BACKEND/threads:N, which table.py reads.
#pragma once

#include <benchmark/benchmark.h>

#include <string>

#include "shiftbench/engine/engine.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench::benchmarks {

/// The least that some work takes, whatever the code.
struct Demand {
  /// A multiply-add counts 2, and an operation in double precision twice as much. It is 0 where
  /// the work is mostly branches, or depends on the data.
  double flop = 0;
  /// Of the input and the output.
  double bytes = 0;
};

template <class Job>
struct Task {
  Job job;
  std::string work;
  Demand demand;
};

inline void describe(benchmark::State& state, const std::string& work, Demand demand) {
  state.SetLabel(work);
  state.counters["flop"] = demand.flop;
  state.counters["bytes"] = demand.bytes;
}

/// An iteration is one item, from all over the job; the counter `items` scales it to the whole.
template <class Job>
void time_reference(benchmark::State& state, const Job& job) {
  constexpr double kGoldenRatio = 1.618033988749895;
  const auto one = find_backend("reference").kernels.find(job)->one;
  const auto items = static_cast<double>(job.items());
  double place = 0.5;
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(one(job, static_cast<std::size_t>(place * items)));
    place = std::fmod(place + kGoldenRatio, 1);
  }
  state.counters["items"] = items;
}

template <class Job>
void time_kernel(benchmark::State& state, const Job& job, const Backend& backend) {
  for ([[maybe_unused]] auto iteration : state) {
    Engine engine(backend);
    benchmark::DoNotOptimize(engine.run(job));
    if (backend.on_device) state.SetIterationTime(engine.trace().device_seconds);
  }
}

/// make(scale) gives the Task at the usual size times `scale`. It is called only if it is timed.
template <class Make>
void add(const std::string& kernel, Make make) {
  const auto add_on = [&](std::size_t scale, const Backend& backend, int threads) {
    const auto run = [=, &backend, is_checked = false](benchmark::State& state) mutable {
      const auto task = make(scale);
      describe(state, task.work, task.demand);
      limit_threads(threads);
      if (&backend == &backend.reference()) return time_reference(state, task.job);
      if (!std::exchange(is_checked, true)) {
        Engine checked(backend, {.verification_work = 1});
        checked.run(task.job);
        if (const Verification& check = checked.trace().verification; !check.passed)
          return state.SkipWithError(check.failure.c_str());
      }
      time_kernel(state, task.job, backend);
    };
    const std::string name = kernel + "/x" + std::to_string(scale) + "/" + backend.name +
                             "/threads:" + std::to_string(threads);
    auto* const entry = benchmark::RegisterBenchmark(name.c_str(), run);
    (backend.on_device ? entry->UseManualTime() : entry->UseRealTime())
        ->Unit(benchmark::kMillisecond);
  };
  for (const std::size_t scale : {1, 10}) {
    add_on(scale, find_backend("reference"), 1);
    add_on(scale, host_backend(), 1);
    add_on(scale, host_backend(), 2);
    // On a GPU, only a kernel that has a CUDA form gets a time.
    const Backend* const gpu = gpu_backend();
    if (gpu != nullptr && gpu->kernels.find(make(1).job) != nullptr) add_on(scale, *gpu, 1);
  }
}

}  // namespace shiftbench::benchmarks
