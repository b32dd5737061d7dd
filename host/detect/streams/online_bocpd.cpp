// The method online_bocpd, after Adams and MacKay (2007), "Bayesian Online Changepoint Detection".
// It keeps the posterior probability of each row at which the current run may have begun, under a
// constant hazard. The paper stops there. We alarm once a change is likelier than none, and place
// it at the likeliest of those rows. Only the likeliest runs are kept, and that without a change.
#include <algorithm>

#include "shiftbench/detect/streams/run_length.hpp"
#include "shiftbench/detect/streams/sequential.hpp"

namespace shiftbench {
namespace {

struct OnlineBocpdOptions : SegmentTestOptions {
  std::optional<double> run_length;
  std::uint64_t runs = 100;

  void declare(OptionFields& fields) {
    fields.add("run_length", run_length, {3, 1e15},
               "the expected rows of a segment; unset, it follows from the rate");
    fields.add("runs", runs, {2, 1e5}, "the most run lengths that are kept");
    declare_warm_up(fields);
  }
};

/// The log odds against a change at any one row.
double log_odds_against_change(const OnlineBocpdOptions& options) {
  /// Measured on Gaussian noise.
  constexpr double kFalseAlarmsPerRunLength = 0.45;
  constexpr double kLeastRunLength = 3;
  const double from_rate =
      std::max(kFalseAlarmsPerRunLength / options.false_alarm_rate, kLeastRunLength);
  return options.strictness * std::log(options.run_length.value_or(from_rate) - 1);
}

class OnlineBocpdTest final : public SegmentTest {
 public:
  OnlineBocpdTest(const OnlineBocpdOptions& options, std::span<const double> warm_up)
      : most_runs_(options.runs), log_odds_(log_odds_against_change(options)), scale_(warm_up) {}

  SegmentEvidence add(double value) override {
    const double score = scale_.from_first_mean(value);
    if (runs_.size() == most_runs_)
      runs_.erase(std::ranges::min_element(changed_runs(), {}, &RunHypothesis::log_weight));
    // The weights sum to 1, and the chance that a run goes on is a factor of all of them.
    runs_.emplace_back(count_, count_ == 0 ? 0 : -log_odds_, kPrior, 1);
    for (RunHypothesis& run : runs_) run.observe(std::span(&score, 1), age_of(count_ - run.start));
    ++count_;
    if (count_ == 1) {
      runs_.front().log_weight = 0;
      return {};
    }
    return weigh_runs();
  }

 private:
  static constexpr NormalGammaPrior kPrior = {};

  std::ranges::subrange<std::vector<RunHypothesis>::iterator> changed_runs() {
    return {runs_.begin() + 1, runs_.end()};
  }

  RunAge age_of(std::size_t seen) {
    constexpr std::size_t kMostCachedAges = 1 << 14;
    if (seen == ages_.size() && seen < kMostCachedAges) ages_.emplace_back(kPrior, seen);
    return seen < ages_.size() ? ages_[seen] : RunAge(kPrior, seen);
  }

  /// Scales the weights to a sum of 1. The strength is the log Bayes factor of a change over the
  /// log odds against one.
  SegmentEvidence weigh_runs() {
    const RunHypothesis& likeliest =
        *std::ranges::max_element(changed_runs(), {}, &RunHypothesis::log_weight);
    double sum = 0;
    for (const RunHypothesis& run : changed_runs())
      sum += std::exp(run.log_weight - likeliest.log_weight);
    const double changed = likeliest.log_weight + std::log(sum);
    const double unchanged = runs_.front().log_weight;
    const double all =
        std::max(changed, unchanged) + std::log1p(std::exp(-std::abs(changed - unchanged)));
    for (RunHypothesis& run : runs_) run.log_weight -= all;
    return {1 + (changed - unchanged) / log_odds_, likeliest.start};
  }

  std::size_t most_runs_;
  double log_odds_;
  RunningScale scale_;
  std::vector<RunAge> ages_;
  /// The first began with the segment.
  std::vector<RunHypothesis> runs_;
  std::size_t count_ = 0;
};

}  // namespace

Method online_bocpd_method() {
  return method_from_segment_test<OnlineBocpdTest, OnlineBocpdOptions>(
      "online_bocpd", "changes of mean and variance by Bayesian run lengths, as rows come");
}

}  // namespace shiftbench
