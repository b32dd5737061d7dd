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

/// The z-scores of `sliding_z_scores`, operation for operation, but with the roots and quotients in
/// vectors. Only the sums are serial.
class ZScores {
 public:
  ZScores(const LearningEntropyJob& job, std::size_t most)
      : job_(job), sums_(most + kPadding), squares_(sums_), scores_(sums_) {}

  /// Of one weight, for `count` items from `first`.
  const double* of(std::size_t weight, std::size_t first, std::size_t count) {
    const auto value = [&](std::size_t i) { return job_.increments(first + i, weight); };
    const std::size_t window = job_.window;
    const double centre = value(window - 1);
    Moments suffix;
    for (std::size_t i = window; i-- > count;) suffix.add(value(i) - centre);
    for (std::size_t i = count; i-- > 0;) {
      suffix.add(value(i) - centre);
      sums_[i] = suffix.sum;
      squares_[i] = suffix.squares;
    }
    Moments prefix;
    for (std::size_t i = 0; i < count; ++i) {
      const double current = value(window + i) - centre;
      sums_[i] += prefix.sum;
      squares_[i] += prefix.squares;
      scores_[i] = current;
      prefix.add(current);
    }
    const Vec<double> share = splat(1 / static_cast<double>(window));
    for (std::size_t i = 0; i < count; i += kLanes<double>) {
      const Vec<double> mean = load(&sums_[i]) * share;
      const Vec<double> variance = hn::Max(load(&squares_[i]) * share - mean * mean, splat(0.0));
      const Vec<double> deviation = hn::Sqrt(variance) + splat(kLeastDeviationOfIncrements);
      store((load(&scores_[i]) - mean) / deviation, &scores_[i]);
    }
    return scores_.data();
  }

 private:
  const LearningEntropyJob& job_;
  Buffer<double> sums_;
  Buffer<double> squares_;
  Buffer<double> scores_;
};

void score_learning_entropy(const LearningEntropyJob& job, Range range, double* out) {
  ZScores scores(job, std::min(job.window, range.size()));
  for (std::size_t first = range.first; first < range.last; first += job.window) {
    const std::size_t count = std::min(job.window, range.last - first);
    for (std::size_t weight = 0; weight < job.increments.columns; ++weight) {
      const double* const z = scores.of(weight, first, count);
      for (std::size_t i = 0; i < count; ++i) out[i] += job.absolute ? std::abs(z[i]) : z[i];
    }
    out += count;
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
