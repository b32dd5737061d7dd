// The Monte Carlo trials of Vrba and Mareš (2020), "ROC Analysis of Extreme Seeking Entropy for
// Trend Change Detection". A trial draws a noisy ramp whose slope changes (equations 10 and 11),
// and follows it with a GNGD filter (equations 2 to 5). The weight increments are scored by ESE
// (equation 6), ELBND (equation 7) and learning entropy (equations 8 and 9).
//
// The filter is serial in time, so each SIMD lane generates and filters a trial of its own. The
// scores then take the trials one at a time, with ESE's vectors running over a tail. Threads share
// the trials.
#include "shiftbench/common/sliding_scores.hpp"
#include "shiftbench/common/trial_tally.hpp"
#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/novelty/trials.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/novelty/tail-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

using trial::kBlockRows;
using trial::kRows;
using trial::kScoredRows;
using trial::kWeights;
using trial::kWindow;

constexpr std::size_t kTrialsAtOnce = kLanes<double>;
/// A row holds x1, x2 and the target, each as a vector.
constexpr std::size_t kRowStride = 3 * kTrialsAtOnce;
using Lanes = Vec<double>;

HWY_INLINE Lanes uniform_lanes(Vec<std::uint64_t> word) {
  return (to_double(word) + splat(0.5)) * splat(0x1p-32);
}

/// The generator and GNGD filter of kTrialsAtOnce consecutive trials.
class FilterLanes {
 public:
  explicit FilterLanes(const TrialJob& job)
      : job_(job),
        rows_(kRows * kRowStride),
        increments_(kTrialsAtOnce * kWeights * kRows),
        errors_(kScoredRows * kTrialsAtOnce) {}

  void run(std::uint64_t first_trial) {
    for (std::size_t lane = 0; lane < kTrialsAtOnce; ++lane) {
      setups_[lane] = trial::draw_setup(job_.seed, first_trial + lane);
    }
    generate(first_trial);
    filter();
  }

  /// The increments of each weight in turn.
  const double* increments(std::size_t lane) const { return &increments_[lane * kWeights * kRows]; }
  double error(std::size_t lane, int scored_row) const {
    return errors_[scored_row * kTrialsAtOnce + lane];
  }
  int negative_block(std::size_t lane) const { return setups_[lane].negative_block; }

 private:
  template <class Field>
  HWY_INLINE Lanes gather(Field field) const {
    double values[kTrialsAtOnce];
    for (std::size_t lane = 0; lane < kTrialsAtOnce; ++lane) values[lane] = field(setups_[lane]);
    return load(values);
  }

  /// `trial::draw_sample` for every row. In a loop without the filter, no row waits for another.
  void generate(std::uint64_t first_trial) {
    const auto trials = hn::Iota(kTag<std::uint64_t>, first_trial);
    const Lanes change = gather([](const trial::Setup& setup) { return setup.slope_change; });
    double* out = rows_.data();
    for (int row = 0; row < kRows; ++row, out += kRowStride) {
      const auto words =
          random_lanes(job_.seed, Stream::kTrialSamples, trials, splat<std::uint64_t>(row));
      const Lanes x1 = splat(2.0) * uniform_lanes(words[0]) - splat(1.0);
      const Lanes x2 = splat(2.0) * uniform_lanes(words[1]) - splat(1.0);
      const Lanes radius = hn::Sqrt(splat(-2.0) * hn::Log(kTag<double>, uniform_lanes(words[2])));
      const Lanes angle = splat(2 * std::numbers::pi) * uniform_lanes(words[3]);
      const Lanes noise = splat(job_.sigma) * (radius * hn::Cos(kTag<double>, angle));
      const Lanes slope = splat(trial::kSlope) + (row < trial::kChangeRow ? splat(0.0) : change);
      store(x1, out);
      store(x2, out + kTrialsAtOnce);
      store(x1 + x2 + slope * splat<double>(row) + noise, out + 2 * kTrialsAtOnce);
    }
  }

  /// `FilterState::step` for every row, operation for operation.
  void filter() {
    constexpr FilterRule kRule;
    const Lanes zero = splat(0.0);
    Lanes weights[kWeights];
    for (int i = 0; i < kWeights; ++i) {
      weights[i] = gather([i](const trial::Setup& setup) { return setup.weights[i]; });
    }
    const auto dot = [](const Lanes* a, const Lanes* b)
                         HWY_ATTR { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; };
    const auto offsets = hn::ConvertTo(kTag<std::int64_t>,
                                       hn::Iota(kTag<double>, 0) * splat<double>(kWeights * kRows));

    Lanes previous[kWeights] = {zero, zero, zero};
    Lanes eps = splat(kRule.eps);
    Lanes last_error = zero;
    Lanes norm = zero;
    const double* in = rows_.data();
    for (int row = 0; row < kRows; ++row, in += kRowStride) {
      const Lanes input[kWeights] = {
          load(in), load(in + kTrialsAtOnce),
          job_.product_input ? load(in) * load(in + kTrialsAtOnce) : splat(1.0)};
      const Lanes error = load(in + 2 * kTrialsAtOnce) - dot(weights, input);
      const Lanes gradient =
          splat(kRule.rho * kRule.mu) * error * last_error * dot(input, previous);
      eps -= hn::IfThenZeroElse(norm == zero, gradient / (norm * norm));
      norm = dot(input, input) + eps;
      const Lanes gain = hn::IfThenZeroElse(norm == zero, splat(kRule.mu) * error / norm);
      for (int i = 0; i < kWeights; ++i) {
        weights[i] += gain * input[i];
        previous[i] = input[i];
        hn::ScatterIndex(hn::Abs(gain * input[i]), kTag<double>, &increments_[i * kRows + row],
                         offsets);
      }
      last_error = error;
      if (row >= kWindow) store(error, &errors_[(row - kWindow) * kTrialsAtOnce]);
    }
  }

  const TrialJob& job_;
  std::array<trial::Setup, kTrialsAtOnce> setups_{};
  Buffer<double> rows_;
  Buffer<double> increments_;
  Buffer<double> errors_;
};

template <class Score>
TrialOutcome outcome_of(int negative_block, Score score) {
  trial::Tally tally;
  for (int first = 0; first < kScoredRows; first += kBlockRows) {
    double highest = score(first);
    for (int i = 1; i < kBlockRows; ++i) highest = std::max(highest, score(first + i));
    tally.add(first, highest, negative_block);
  }
  return tally.outcome();
}

TrialOutcome learning_entropy_outcome(const double* increments, int negative_block) {
  std::array<double, kScoredRows> scores{};
  std::array<Moments, kScoredRows> scratch;
  for (int weight = 0; weight < kWeights; ++weight) {
    sliding_z_scores(
        kWindow, kScoredRows, [a = increments + weight * kRows](std::size_t i) { return a[i]; },
        [&](std::size_t i) -> Moments& { return scratch[i]; },
        [&](std::size_t i, double z) { scores[i] += z; });
  }
  return outcome_of(negative_block, [&](int row) { return scores[row]; });
}

/// ESE's outcome in a trial, with as few fits as possible. Only the block of the change and the
/// negative block need their scores. Any other row matters only if it beats the change's score,
/// which the cap on each term usually rules out. To know that score first, the windows start at the
/// change and slide forwards, and then backwards.
class EseTrial {
 public:
  explicit EseTrial(GpdOptions options)
      : options_(options),
        forwards_(kWeights, SlidingTail(kWindow, trial::kTail)),
        backwards_(forwards_),
        fitter_(trial::kTail) {}

  TrialOutcome outcome(const double* increments, int negative_block) {
    constexpr int kChange = trial::kChangeRow - kWindow;
    increments_ = increments;
    negative_block_ = negative_block;
    tally_ = {};
    for (int i = 0; i < kWeights; ++i) forwards_[i].reset(increments + i * kRows + kChange);
    backwards_ = forwards_;

    // Once a row has beaten the change, only the negative block is still needed.
    const int negative_first = negative_block * kBlockRows;
    const int negative_last = std::max(negative_first, kChange) + kBlockRows;
    for (int row = kChange; row < (tally_.detected() ? kScoredRows : negative_last); ++row) {
      score(forwards_, row);
      for (int i = 0; i < kWeights; ++i) {
        const double* window = increments + i * kRows + row + 1;
        forwards_[i].move_to(window, window[-1], window[kWindow - 1]);
      }
    }
    for (int row = kChange - 1; row >= (tally_.detected() ? 0 : negative_first); --row) {
      for (int i = 0; i < kWeights; ++i) {
        const double* window = increments + i * kRows + row;
        backwards_[i].move_to(window, window[kWindow], window[0]);
      }
      score(backwards_, row);
    }
    return tally_.outcome();
  }

 private:
  HWY_INLINE void score(const std::vector<SlidingTail>& tails, int row) {
    const int block = row / kBlockRows;
    const bool needed = block == trial::kChangeBlock || block == negative_block_;
    if (!needed && !tally_.detected()) return;
    const auto value = [&](int i) { return increments_[i * kRows + kWindow + row]; };
    int open_terms = 0;
    for (int i = 0; i < kWeights; ++i) open_terms += value(i) > tails[i].threshold() ? 1 : 0;
    double sum = 0;
    for (int i = 0; open_terms > 0; ++i) {
      if (!needed && sum + open_terms * kMaxEseTerm < tally_.positive) return;
      if (value(i) <= tails[i].threshold()) continue;
      sum += fitter_.ese(tails[i].descending(), value(i), options_);
      --open_terms;
    }
    tally_.add(row, sum, negative_block_);
  }

  GpdOptions options_;
  std::vector<SlidingTail> forwards_;
  std::vector<SlidingTail> backwards_;
  VectorTail fitter_;
  const double* increments_ = nullptr;
  int negative_block_ = 0;
  trial::Tally tally_;
};

void run_trials(const TrialJob& job, Range range, TrialScores* out) {
  FilterLanes lanes(job);
  EseTrial ese(job.gpd);
  for (std::size_t first = range.first; first < range.last; first += kTrialsAtOnce) {
    lanes.run(job.first_trial + first);
    for (std::size_t lane = 0; lane < std::min(kTrialsAtOnce, range.last - first); ++lane) {
      const double* increments = lanes.increments(lane);
      const int negative = lanes.negative_block(lane);
      const auto elbnd = [&](int row) {
        const double* a = increments + kWindow + row;
        return std::abs(lanes.error(lane, row)) * (a[0] + a[kRows] + a[2 * kRows]);
      };
      out[first - range.first + lane] = {ese.outcome(increments, negative),
                                         learning_entropy_outcome(increments, negative),
                                         outcome_of(negative, elbnd)};
    }
  }
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(run_trials);

Items<TrialJob> novelty_trials(const TrialJob& job, Call& call) {
  // The widest vector holds this many trials.
  constexpr std::size_t kLanesOfTrials = 8;
  const std::size_t grain = spread(job.items(), kLanesOfTrials, 4 * kLanesOfTrials);
  return fill_items(job, call, round_up(grain, kLanesOfTrials), HWY_DYNAMIC_DISPATCH(run_trials));
}

}  // namespace shiftbench::cpu
#endif
