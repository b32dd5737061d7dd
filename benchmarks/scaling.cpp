// How well each whole operator can use many threads, measured on one. This program has its own
// parallel_for, which the linker takes in place of the back end's. It runs the tasks in turn and
// times each by the thread's processor time, so it needs neither many cores nor idle ones.
//
// The work is all of that time. The span is the longest chain of steps that wait for each other,
// and work over span bounds the speed-up (Blumofe and Leiserson, 1999, "Scheduling Multithreaded
// Computations by Work Stealing"). Contention for memory and the scheduler's own cost are not seen.
#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <random>

#include "shiftbench/catalogue/catalogue.hpp"
#include "shiftbench/cpu/backend.hpp"
#include "shiftbench/cpu/support/parallel.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench {
namespace {

double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// The time that some code spent in parallel loops, and the sum of those loops' spans.
struct Loops {
  double work = 0;
  double span = 0;
};

Loops loops_so_far;

struct Timing {
  double work;
  double span;
  /// Outside all parallel loops.
  double serial;
};

Timing timing_of(const std::function<void()>& run) {
  const Loops outer = std::exchange(loops_so_far, {});
  const double start = processor_seconds();
  run();
  const double work = processor_seconds() - start;
  const Loops inner = std::exchange(loops_so_far, outer);
  const double serial = work - inner.work;
  return {.work = work, .span = serial + inner.span, .serial = serial};
}

struct Case {
  const char* name;
  std::size_t rows;
  const char* params = "{}";
};

constexpr const char* kWindows = R"({"window": 100})";
constexpr Case kCases[] = {{"elm_mi_score", 5000},
                           {"rulsif_score", 5000},
                           {"lsmi", 3000},
                           {"mlsmi", 3000},
                           {"mlmi", 3000},
                           {"rulsif", 3000},
                           {"kde_mi", 20'000},
                           {"ksg_mi", 100'000},
                           {"approximate_entropy", 100'000, kWindows},
                           {"sample_entropy", 100'000, kWindows},
                           {"fuzzy_entropy", 100'000, kWindows},
                           {"permutation_entropy", 1'000'000, kWindows},
                           {"increment_entropy", 1'000'000, kWindows},
                           {"imf_entropy", 10'000},
                           {"learning_entropy", 400'000},
                           {"extreme_seeking_entropy", 400'000}};

/// An autoregression, and for operators that need one a noisy copy of it.
Inputs inputs_of(const Case& of) {
  std::mt19937 generator(1);
  std::normal_distribution<double> normal;
  const bool needs_y = find_operator(of.name).needs_y == NeedsY::kYes;
  Inputs inputs;
  double last = 0;
  for (std::size_t row = 0; row < of.rows; ++row) {
    last = 0.7 * last + normal(generator);
    inputs.x.values.push_back(last);
    if (needs_y) inputs.y.values.push_back(last + normal(generator));
  }
  return inputs;
}

void report(const Case& of) {
  constexpr int kRuns = 3;
  const Inputs inputs = inputs_of(of);
  std::vector<Timing> timings(kRuns);
  for (Timing& timing : timings) {
    Engine engine(host_backend());
    timing = timing_of([&] { compute(engine, of.name, inputs, of.params); });
  }
  const Timing best = std::ranges::min(timings, {}, &Timing::span);
  fmt::print("| `{}` | {} | {:.0f} | {:.1f} | {:.0f} |\n", of.name, of.rows, 1e3 * best.work,
             100 * best.serial / best.work, best.work / best.span);
}

}  // namespace

void cpu::limit_threads(int /*threads*/) {}
int cpu::threads() { return 1; }

void cpu::parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  if (count == 1) return body(0);
  const double start = processor_seconds();
  double longest = 0;
  for (std::size_t task = 0; task < count; ++task)
    longest = std::max(longest, timing_of([&] { body(task); }).span);
  loops_so_far.work += processor_seconds() - start;
  loops_so_far.span += longest;
}

}  // namespace shiftbench

int main() {  // NOLINT(bugprone-exception-escape): a crash says enough
  fmt::print("| operator | rows | ms | serial, % | most speed-up |\n");
  fmt::print("| --- | --- | --- | --- | --- |\n");
  for (const shiftbench::Case& of : shiftbench::kCases) shiftbench::report(of);
  return 0;
}
