// The statistic of Shiryaev (1963) and Roberts (1966) on sequential ranks. For each alternative it
// sums the likelihood ratios of a change at every earlier row, by R = (R + 1) L. While nothing
// changes, it grows by 1 a row on average, and so does any weighted mean of such statistics. The
// mean wait for a false alarm is therefore the mean height at which the threshold is passed.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>

#include "shiftbench/detect/streams/ranks/alternatives.hpp"

namespace shiftbench::live {

class RankEvidence {
 public:
  /// Values are ranked among the latest `window` of their own stratum. Of a step of level, the
  /// first value shows all, and the later ones show `lasting_share`.
  RankEvidence(std::size_t window, std::size_t strata, double threshold, double lasting_share = 1);

  /// Rows must be consecutive.
  void add(std::uint64_t row, double value, std::size_t stratum);
  /// Says that the latest outlier was no spike, so that it counts from the next value on.
  void count_outlier();
  /// It is the whole interval for a row before those that are kept.
  RankCell cell_at(std::uint64_t row) const;

  /// The weighted mean over the alternatives.
  double statistic() const { return statistic_; }
  /// The likeliest first row of the change. A value must have been added.
  std::uint64_t change_point() const;
  const RankWindow& window(std::size_t stratum) const { return windows_[stratum]; }

 private:
  struct Ranked {
    std::uint64_t row;
    RankCell cell;
    /// The value less the median of its stratum.
    double deviation;
  };

  void weigh(const ByAlternative& ratios, ByAlternative& sums) const;
  std::size_t likeliest_alternative() const;
  std::size_t sharpened(std::size_t first, double direction) const;

  std::size_t capacity_;
  /// Without it, rows that say next to nothing would add up to an alarm.
  double discount_;
  Onsets onsets_;
  std::vector<RankWindow> windows_;
  std::deque<Ranked> recent_;
  /// Each times its weight.
  ByAlternative sums_{};
  double statistic_ = 0;
  /// The mean width of the latest cells.
  double tied_share_ = 0;
  std::optional<std::uint64_t> last_outlier_;
  std::optional<ByAlternative> with_outlier_;
};

}  // namespace shiftbench::live
