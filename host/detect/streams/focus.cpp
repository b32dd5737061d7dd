// The methods focus and np_focus. The first is that of Romano, Eckley, Fearnhead and Rigaill
// (2023), "Fast Online Changepoint Detection via Functional Pruning CUSUM Statistics": the
// likelihood ratio of one change of mean, at its best place and between any two means. Only a
// corner of the convex hull of the cumulative sums can be that place, and there are about 2 ln n of
// them. The second is that of Romano, Eckley and Fearnhead (2024), "A Log-Linear Nonparametric
// Online Changepoint Detection Algorithm Based on Functional Pruning". It runs that test on whether
// each value lies below each of some quantiles, and alarms on the mean or the largest of those
// ratios.
#include <cmath>
#include <numbers>

#include "shiftbench/core/statistics.hpp"
#include "shiftbench/detect/streams/sequential.hpp"

namespace shiftbench {
namespace {

/// The greatest log likelihood of so many values with this sum, up to terms that no cut changes.
using SumLikelihood = double (*)(double count, double sum);

double gaussian_sum_likelihood(double count, double sum) { return sum * sum / (2 * count); }

double bernoulli_sum_likelihood(double count, double sum) {
  if (sum == 0 || sum == count) return 0;
  return sum * std::log(sum / count) + (count - sum) * std::log(1 - sum / count);
}

template <SumLikelihood Likelihood>
class HullOfSums {
 public:
  /// Its strength is the log likelihood ratio.
  SegmentEvidence add(double value) {
    latest_.count += 1;
    latest_.sum += value;
    latest_.likelihood = Likelihood(latest_.count, latest_.sum);
    SegmentEvidence best;
    extend(lower_, 1, best);
    extend(upper_, -1, best);
    return best;
  }

 private:
  struct Corner {
    double count = 0;
    double sum = 0;
    double likelihood = 0;
  };

  /// Drops the corners that the latest sum hides, tries the others, and adds that sum.
  void extend(std::vector<Corner>& hull, double sign, SegmentEvidence& best) const {
    /// Only a smooth curve has so many corners. This bounds the time and the memory that it takes.
    constexpr std::size_t kMostCorners = 1000;
    const auto is_hidden = [&](const Corner& previous, const Corner& corner) {
      return sign * (latest_.sum - corner.sum) * (corner.count - previous.count) <=
             sign * (corner.sum - previous.sum) * (latest_.count - corner.count);
    };
    while (hull.size() > 1 && is_hidden(hull[hull.size() - 2], hull.back())) hull.pop_back();
    for (const Corner& corner : std::span(hull).subspan(1)) {
      const double after = Likelihood(latest_.count - corner.count, latest_.sum - corner.sum);
      const double ratio = corner.likelihood + after - latest_.likelihood;
      if (ratio > best.strength) best = {ratio, static_cast<std::uint64_t>(corner.count)};
    }
    if (hull.size() == kMostCorners) hull.erase(hull.begin() + 1);
    hull.push_back(latest_);
  }

  Corner latest_;
  /// For a rise and for a fall. Both start at the origin.
  std::vector<Corner> lower_ = {Corner()};
  std::vector<Corner> upper_ = {Corner()};
};

/// By Siegmund and Venkatraman (1995), a threshold h gives a false alarm after about
/// sqrt(pi / h) exp(h) / 0.86 rows. A fixed-point iteration solves that for h.
double focus_threshold(double false_alarm_rate) {
  constexpr double kOvershootIntegral = 0.86;
  constexpr int kSteps = 10;
  const double log_wait = std::log(kOvershootIntegral / false_alarm_rate);
  double threshold = log_wait;
  for (int step = 0; step < kSteps; ++step)
    threshold = log_wait + std::log(threshold / std::numbers::pi) / 2;
  return threshold;
}

struct FocusOptions : SegmentTestOptions {
  std::optional<double> threshold;

  void declare(OptionFields& fields) {
    fields.add("threshold", threshold, kPositive,
               "of the log likelihood ratio; unset, it follows from the rate");
    declare_warm_up(fields);
  }
};

class FocusTest final : public SegmentTest {
 public:
  FocusTest(const FocusOptions& options, std::span<const double> warm_up)
      : threshold_(options.strictness *
                   options.threshold.value_or(focus_threshold(options.false_alarm_rate))),
        scale_(warm_up) {}

  SegmentEvidence add(double value) override {
    SegmentEvidence evidence = hull_.add(scale_.from_first_mean(value));
    evidence.strength /= threshold_;
    return evidence;
  }

 private:
  double threshold_;
  RunningScale scale_;
  HullOfSums<gaussian_sum_likelihood> hull_;
};

struct NpFocusOptions : SegmentTestOptions {
  std::uint64_t quantiles = 15;
  std::optional<double> mean_threshold;
  std::optional<double> max_threshold;

  NpFocusOptions() { warm_up = 100; }

  void declare(OptionFields& fields) {
    fields.add("quantiles", quantiles, {1, 1000}, "how many are tested");
    fields.add("mean_threshold", mean_threshold, kPositive,
               "of their mean log likelihood ratio; unset, it follows from the rate");
    fields.add("max_threshold", max_threshold, kPositive, "the same for the largest ratio");
    fields.add("warm_up", warm_up, {2, 1e5}, "rows that give a segment its quantiles");
  }
};

class NpFocusTest final : public SegmentTest {
 public:
  NpFocusTest(const NpFocusOptions& options, std::span<const double> warm_up)
      : hulls_(options.quantiles) {
    /// These were fitted to Gaussian noise and 15 quantiles, so that each threshold raises about
    /// half of the false alarms. No other continuous noise would give others.
    constexpr double kMeanAtRateOfOne = 1.0;
    constexpr double kMeanPerLogWait = 0.47;
    constexpr double kIndependentTests = 12;
    const double rate = options.false_alarm_rate;
    mean_threshold_ = options.strictness * options.mean_threshold.value_or(
                                               kMeanAtRateOfOne - kMeanPerLogWait * std::log(rate));
    max_threshold_ = options.strictness *
                     options.max_threshold.value_or(focus_threshold(rate / kIndependentTests));
    // The paper spaces the quantiles evenly in log odds, which puts more of them in the tails.
    const double widest_odds = 2 * static_cast<double>(warm_up.size()) - 1;
    for (std::size_t m = 0; m < hulls_.size(); ++m) {
      const double place = static_cast<double>(2 * m + 1) / static_cast<double>(hulls_.size());
      const double share = 1 / (1 + std::pow(widest_odds, 1 - place));
      quantiles_.push_back(quantile({warm_up.begin(), warm_up.end()}, share));
    }
  }

  SegmentEvidence add(double value) override {
    SegmentEvidence best;
    double total = 0;
    for (std::size_t m = 0; m < hulls_.size(); ++m) {
      const SegmentEvidence evidence = hulls_[m].add(value <= quantiles_[m] ? 1 : 0);
      total += evidence.strength;
      if (evidence.strength > best.strength) best = evidence;
    }
    const double mean = total / static_cast<double>(hulls_.size());
    best.strength = std::max(mean / mean_threshold_, best.strength / max_threshold_);
    return best;
  }

 private:
  double mean_threshold_;
  double max_threshold_;
  std::vector<double> quantiles_;
  std::vector<HullOfSums<bernoulli_sum_likelihood>> hulls_;
};

}  // namespace

Method focus_method() {
  return method_from_segment_test<FocusTest, FocusOptions>(
      "focus", "changes of mean of any size, by the exact likelihood ratio");
}

Method np_focus_method() {
  return method_from_segment_test<NpFocusTest, NpFocusOptions>(
      "np_focus", "changes of distribution, by the likelihood ratios at some quantiles");
}

}  // namespace shiftbench
