// Sequential ranks. While nothing changes, a new value is equally likely to take each place among
// the values before it, whatever their distribution.
#pragma once

#include <vector>

namespace shiftbench::live {

/// The part of the interval from 0 to 1 that a value and its ties take among the sorted values.
struct RankCell {
  double low = 0;
  double high = 1;

  /// Whether all values are equal, so that the rank says nothing.
  bool is_whole() const { return low == 0 && high == 1; }
};

/// The latest values, in order of size.
class RankWindow {
 public:
  explicit RankWindow(std::size_t capacity) : capacity_(capacity) {}

  /// Forgets the oldest value if the window is full.
  RankCell add(double value);

  /// Whether a value lies far outside nearly all of these: for Gaussian ones, beyond 5 deviations.
  bool is_outlier(double value) const;
  /// The chance of a value so far out, if the tail on its side is as heavy as a power law.
  double tail_chance(double value) const;
  double median() const { return sorted_.empty() ? 0 : sorted_[sorted_.size() / 2]; }

 private:
  std::size_t count_below(double value) const;

  std::size_t capacity_;
  std::vector<double> sorted_;
  /// A ring, once it is full.
  std::vector<double> by_age_;
  std::size_t oldest_ = 0;
};

}  // namespace shiftbench::live
