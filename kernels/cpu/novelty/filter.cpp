// The NLMS or GNGD adaptive filter over one series, by the step in common/filter.hpp. Each row
// needs the weights that the row before left, so one thread runs it without vectors.
#include "shiftbench/common/filter.hpp"

#include <utility>

#include "shiftbench/cpu/kernels.hpp"

namespace shiftbench::cpu {

Items<FilterJob> adaptive_filter(const FilterJob& job, Call& call) {
  const std::size_t rows = job.targets.size();
  const std::size_t size = job.initial_weights.size();
  Items<FilterJob> items(1);
  FilterRun& run = items.front();
  // The operators put a zero in front for each lag.
  run.errors.reserve(rows + job.lags);
  run.errors.resize(rows);
  run.weights.assign(job.initial_weights.begin(), job.initial_weights.end());
  run.increments = Matrix(std::vector<double>(rows * size), size);

  // A bias input is the last, and is never overwritten.
  std::vector<double> input(size, 1);
  std::vector<double> previous(size, 1);
  FilterState filter(job.rule);
  for (std::size_t k = 0; k < rows; ++k) {
    if (job.lags == 0) std::copy_n(job.x.slice(k, 1).data, job.x.columns, input.begin());
    for (std::size_t i = 0; i < job.lags; ++i) input[i] = job.x.data[k + job.lags - 1 - i];
    run.errors[k] = filter.step(size, input.data(), previous.data(), job.targets[k],
                                run.weights.data(), &run.increments.values[k * size]);
    std::swap(input, previous);
  }
  call.advance(1);
  return items;
}

}  // namespace shiftbench::cpu
