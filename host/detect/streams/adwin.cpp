// The method adwin, after Bifet and Gavaldà (2007), "Learning from Time-Changing Data with Adaptive
// Windowing". It keeps the segment as an exponential histogram: a few buckets of 1 value, a few of
// 2, of 4 and so on. Every so many rows it tries each border between buckets as a cut, and alarms
// if the means on both sides differ by more than Bernstein's bound allows.
#include <cmath>

#include "shiftbench/detect/streams/sequential.hpp"

namespace shiftbench {
namespace {

/// The defaults are those of river.
struct AdwinOptions : SegmentTestOptions {
  double delta = 0.002;
  std::uint64_t clock = 32;
  std::uint64_t buckets = 5;
  std::uint64_t min_segment = 5;

  void declare(OptionFields& fields) {
    fields.add("delta", delta, {1e-300, 1}, "bounds the chance of a false alarm at each test");
    fields.add("clock", clock, {1, 1e4}, "rows between tests");
    fields.add("buckets", buckets, {2, 1000}, "the most buckets of each size");
    fields.add("min_segment", min_segment, {1, kMaxRows}, "the least rows on each side of a cut");
    declare_warm_up(fields);
  }
};

class AdwinTest final : public SegmentTest {
 public:
  AdwinTest(const AdwinOptions& options, std::span<const double> warm_up)
      : options_(options), scale_(warm_up) {}

  SegmentEvidence add(double value) override {
    const double score = scale_.from_first_mean(value);
    const double mean = count_ == 0 ? score : total_ / static_cast<double>(count_);
    ++count_;
    total_ += score;
    squares_ += (score - mean) * (score - total_ / static_cast<double>(count_));
    insert(score);
    return count_ % options_.clock == 0 ? best_cut() : SegmentEvidence();
  }

 private:
  /// Where a size has one bucket too many, its two oldest become one of the next size.
  void insert(double total) {
    for (std::vector<double>& totals : totals_by_level_) {
      totals.push_back(total);
      if (totals.size() <= options_.buckets) return;
      total = totals[0] + totals[1];
      totals.erase(totals.begin(), totals.begin() + 2);
    }
    totals_by_level_.push_back({total});
  }

  SegmentEvidence best_cut() const {
    const double log_odds = std::log(2 * std::log(static_cast<double>(count_)) / options_.delta);
    SegmentEvidence best;
    std::uint64_t before = 0;
    double total_before = 0;
    for (std::size_t level = totals_by_level_.size(); level-- > 0;) {
      for (const double total : totals_by_level_[level]) {
        before += std::uint64_t{1} << level;
        total_before += total;
        if (std::min(before, count_ - before) < options_.min_segment) continue;
        const double difference = total_before / static_cast<double>(before) -
                                  (total_ - total_before) / static_cast<double>(count_ - before);
        const double strength = std::abs(difference) / bound(before, log_odds);
        if (strength > best.strength) best = {strength, before};
      }
    }
    return best;
  }

  /// The paper's bound that uses the variance. As in river, each side counts as shorter by its
  /// least length.
  double bound(std::uint64_t before, double log_odds) const {
    const auto reciprocal = [&](std::uint64_t rows) {
      return 1 / static_cast<double>(rows - options_.min_segment + 1);
    };
    const double spread = (reciprocal(before) + reciprocal(count_ - before)) * log_odds;
    const double variance = squares_ / static_cast<double>(count_);
    return options_.strictness * (std::sqrt(2 * variance * spread) + 2 * spread / 3);
  }

  AdwinOptions options_;
  RunningScale scale_;
  /// A bucket of level i sums 2^i values. The oldest of each level comes first.
  std::vector<std::vector<double>> totals_by_level_;
  std::uint64_t count_ = 0;
  double total_ = 0;
  double squares_ = 0;
};

}  // namespace

Method adwin_method() {
  return method_from_segment_test<AdwinTest, AdwinOptions>(
      "adwin", "changes of mean by cuts of an adaptive window");
}

}  // namespace shiftbench
