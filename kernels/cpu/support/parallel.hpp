// Spreads a job's items over oneTBB's threads. The work is cut at places that depend on the job
// alone, so results do not depend on the number of threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>

#include "shiftbench/api/backend.hpp"
#include "shiftbench/common/portability.hpp"

namespace shiftbench::cpu {

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// Items first ... last - 1 of a job.
struct Range {
  std::size_t first;
  std::size_t last;

  std::size_t size() const { return last - first; }
};

/// The grain that gives each of 64 threads two tasks, as far as the bounds allow. With fewer than
/// `least` items, a task would not repay its set-up.
inline std::size_t spread(std::size_t items, std::size_t least, std::size_t most) {
  constexpr std::size_t kTasksWanted = 128;
  return std::max(least, std::min(ceil_div(items, kTasksWanted), most));
}

/// How many items make a task long enough to hide the cost of starting it. A small job gets shorter
/// tasks, since idle threads would cost it more.
template <class Job>
std::size_t grain_of(const Job& job) {
  constexpr double kWorkPerTask = 2e7;  // In operations of the reference.
  constexpr std::size_t kMostShortening = 4;
  const std::size_t usual = 1 + static_cast<std::size_t>(kWorkPerTask / job.work_per_item());
  return spread(job.items(), ceil_div(usual, kMostShortening), usual);
}

/// Runs fill(job, range, items of that range) in parallel over ranges of `grain` items.
template <class Job, class Fill>
Items<Job> fill_items(const Job& job, Call& call, std::size_t grain, Fill fill) {
  Items<Job> items(job.items());
  parallel_for(ceil_div(items.size(), grain), [&](std::size_t task) {
    const Range range = {task * grain, std::min(items.size(), (task + 1) * grain)};
    fill(job, range, items.data() + range.first);
    call.advance(range.size());
  });
  return items;
}

}  // namespace shiftbench::cpu
