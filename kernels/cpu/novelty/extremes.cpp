// Novelty scores of a series of weight increments, after Vrba and Mareš (2020), "ROC Analysis of
// Extreme Seeking Entropy for Trend Change Detection". Learning entropy (equations 8 and 9) sums
// the z-score of each weight's increment within the window before it. Extreme seeking entropy, ESE
// (equation 6), sums -log10 of the probability of so large an increment, under a generalised Pareto
// distribution that is fitted to the tail of that window.
//
// A task takes a run of rows and slides the window along it, one weight at a time. Its length is a
// multiple of the window's, which repays setting up the first window.
#include "shiftbench/common/sliding_scores.hpp"
#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/novelty/extremes.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/novelty/tail-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

void score_learning_entropy(const LearningEntropyJob& job, Range range, double* out) {
  std::vector<Moments> scratch(std::min(job.window, range.size()));
  for (std::size_t first = range.first; first < range.last;
       first += job.window, out += job.window) {
    for (std::size_t weight = 0; weight < job.increments.columns; ++weight) {
      sliding_z_scores(
          job.window, std::min(job.window, range.last - first),
          [&](std::size_t i) { return job.increments(first + i, weight); },
          [&](std::size_t i) -> Moments& { return scratch[i]; },
          [&](std::size_t i, double z) { out[i] += job.absolute ? std::abs(z) : z; });
    }
  }
}

void score_extremes(const EseJob& job, Range range, double* out) {
  SlidingTail tail(job.window, job.tail);
  VectorTail fitter(job.tail);
  std::vector<double> column(job.window + range.size());
  for (std::size_t weight = 0; weight < job.increments.columns; ++weight) {
    for (std::size_t i = 0; i < column.size(); ++i) {
      column[i] = job.increments(range.first + i, weight);
    }
    tail.reset(column.data());
    for (std::size_t i = 0; i < range.size(); ++i) {
      const double value = column[i + job.window];
      if (value > tail.threshold()) out[i] += fitter.ese(tail.descending(), value, job.gpd);
      tail.move_to(&column[i + 1], column[i], value);
    }
  }
}

void fit_tails(const GpdJob& job, Range range, GpdFit* out) {
  VectorTail fitter(job.excesses.columns);
  for (std::size_t row = range.first; row < range.last; ++row) {
    const std::span<const double> excesses = job.excesses.slice(row, 1).flat();
    out[row - range.first] = fitter.fit(excesses.data(), 0, std::ranges::max(excesses), job.gpd);
  }
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(score_learning_entropy);
HWY_EXPORT(score_extremes);
HWY_EXPORT(fit_tails);

namespace {

std::size_t whole_windows_per_task(const IncrementScoreJob& job) {
  constexpr std::size_t kFewestRows = 1024;
  constexpr std::size_t kMostRows = 8192;
  return round_up(spread(job.items(), kFewestRows, kMostRows), job.window);
}

}  // namespace

Items<LearningEntropyJob> learning_entropy(const LearningEntropyJob& job, Call& call) {
  return fill_items(job, call, whole_windows_per_task(job),
                    HWY_DYNAMIC_DISPATCH(score_learning_entropy));
}

Items<EseJob> extreme_seeking_entropy(const EseJob& job, Call& call) {
  return fill_items(job, call, whole_windows_per_task(job), HWY_DYNAMIC_DISPATCH(score_extremes));
}

Items<GpdJob> gpd_fit(const GpdJob& job, Call& call) {
  return fill_items(job, call, grain_of(job), HWY_DYNAMIC_DISPATCH(fit_tails));
}

}  // namespace shiftbench::cpu
#endif
