// The methods cusum and page_hinkley, after Page (1954), "Continuous Inspection Schemes", and
// Hinkley (1971), "Inference about the Change-Point from Cumulative Sum Tests". Both add up the
// values' excess over a level, less a drift, and alarm when that sum has risen far above its
// minimum. A second sum does the same for the shortfall. Page and Hinkley's test, in its form for
// data streams, takes the mean so far as the level, and may let the sums fade.
#include <cmath>

#include "shiftbench/detect/streams/sequential.hpp"

namespace shiftbench {
namespace {

struct CusumOptions : SegmentTestOptions {
  double drift = 0.5;
  std::optional<double> threshold;

  void declare(OptionFields& fields) {
    fields.add("drift", drift, {1e-6, 1e6}, "half the shift that it finds best, in deviations");
    fields.add("threshold", threshold, kPositive, "in deviations; unset, it follows from the rate");
    declare_warm_up(fields);
  }
};

struct PageHinkleyOptions : CusumOptions {
  double forgetting = 1;

  PageHinkleyOptions() { drift = 0.25; }

  void declare(OptionFields& fields) {
    CusumOptions::declare(fields);
    fields.add("forgetting", forgetting, {0, 1}, "multiplies the sums at each row");
  }
};

/// Siegmund's (1985) mean wait for a false alarm of one sum is (exp(u) - u - 1) / (2 drift^2),
/// where u = 2 drift (threshold + 1.166). Newton's method solves that for u, from above.
double cusum_threshold(const CusumOptions& options) {
  constexpr double kOvershoots = 1.166;
  constexpr int kSteps = 30;
  /// A large drift alone makes false alarms rarer than asked.
  constexpr double kLeastThreshold = 0.01;
  if (options.threshold) return options.strictness * *options.threshold;
  const double wait_of_one_sum = 2 / options.false_alarm_rate;
  const double goal = 2 * options.drift * options.drift * wait_of_one_sum;
  double u = std::log1p(goal + std::sqrt(2 * goal));
  for (int step = 0; step < kSteps; ++step) u -= (std::expm1(u) - u - goal) / std::expm1(u);
  return options.strictness * std::max(u / (2 * options.drift) - kOvershoots, kLeastThreshold);
}

/// The sums for a rise and for a fall.
class PageSums {
 public:
  PageSums(const CusumOptions& options, double forgetting)
      : drift_(options.drift), threshold_(cusum_threshold(options)), forgetting_(forgetting) {}

  SegmentEvidence add(double excess) {
    ++count_;
    const SegmentEvidence rise = add_to(rise_, excess);
    const SegmentEvidence fall = add_to(fall_, -excess);
    return rise.strength >= fall.strength ? rise : fall;
  }

 private:
  struct Side {
    double sum = 0;
    double least = 0;
    std::uint64_t count_at_least = 0;
  };

  SegmentEvidence add_to(Side& side, double excess) const {
    side.sum = forgetting_ * side.sum + excess - drift_;
    if (side.sum < side.least) side = {side.sum, side.sum, count_};
    return {(side.sum - side.least) / threshold_, side.count_at_least};
  }

  double drift_;
  double threshold_;
  double forgetting_;
  std::uint64_t count_ = 0;
  Side rise_;
  Side fall_;
};

class CusumTest final : public SegmentTest {
 public:
  CusumTest(const CusumOptions& options, std::span<const double> warm_up)
      : scale_(warm_up), sums_(options, /*forgetting=*/1) {}

  SegmentEvidence add(double value) override { return sums_.add(scale_.from_running_mean(value)); }

 private:
  RunningScale scale_;
  PageSums sums_;
};

class PageHinkleyTest final : public SegmentTest {
 public:
  PageHinkleyTest(const PageHinkleyOptions& options, std::span<const double> warm_up)
      : scale_(warm_up), sums_(options, options.forgetting) {}

  SegmentEvidence add(double value) override {
    const double score = scale_.from_first_mean(value);
    ++count_;
    mean_ += (score - mean_) / count_;
    return sums_.add(score - mean_);
  }

 private:
  RunningScale scale_;
  PageSums sums_;
  double count_ = 0;
  double mean_ = 0;
};

}  // namespace

Method cusum_method() {
  return method_from_segment_test<CusumTest, CusumOptions>(
      "cusum", "changes of mean by Page's cumulative sums");
}

Method page_hinkley_method() {
  return method_from_segment_test<PageHinkleyTest, PageHinkleyOptions>(
      "page_hinkley", "changes of mean by cumulative sums around the mean so far");
}

}  // namespace shiftbench
