#include "shiftbench/detect/streams/ranks/rank_window.hpp"

#include <algorithm>
#include <cmath>

namespace shiftbench::live {

// A binary search without branches, which random values would mispredict.
std::size_t RankWindow::count_below(double value) const {
  if (sorted_.empty()) return 0;
  std::size_t first = 0;
  for (std::size_t length = sorted_.size(); length > 1; length -= length / 2)
    first += static_cast<std::size_t>(sorted_[first + length / 2 - 1] < value) * (length / 2);
  return first + static_cast<std::size_t>(sorted_[first] < value);
}

RankCell RankWindow::add(double value) {
  const std::size_t below = count_below(value);
  const bool is_tied = below < sorted_.size() && sorted_[below] == value;
  const std::size_t not_above = is_tied ? count_below(std::nextafter(value, HUGE_VAL)) : below;
  const auto places = static_cast<double>(sorted_.size() + 1);
  const RankCell cell = {static_cast<double>(below) / places,
                         static_cast<double>(not_above + 1) / places};

  if (sorted_.size() < capacity_) {
    sorted_.insert(sorted_.begin() + static_cast<std::ptrdiff_t>(not_above), value);
    by_age_.push_back(value);
    return cell;
  }
  // Only the values between the oldest and the new one move.
  double* const leaving = &sorted_[count_below(by_age_[oldest_])];
  double* const entering = sorted_.data() + below;
  if (leaving < entering) {
    *std::copy(leaving + 1, entering, leaving) = value;
  } else {
    std::copy_backward(entering, leaving, leaving + 1);
    *entering = value;
  }
  by_age_[oldest_] = value;
  oldest_ = oldest_ + 1 == capacity_ ? 0 : oldest_ + 1;
  return cell;
}

bool RankWindow::is_outlier(double value) const {
  // These are Tukey's fences, set from the outer fiftieths instead of the quartiles.
  constexpr std::size_t kValuesPerOuterOne = 50;
  constexpr double kReach = 0.75;
  constexpr std::size_t kLeastValues = 10;
  if (sorted_.size() < kLeastValues) return false;
  std::size_t outer = sorted_.size() / kValuesPerOuterOne;
  // Rare events are no outliers, once there has been one.
  if (sorted_[outer] == sorted_.rbegin()[static_cast<std::ptrdiff_t>(outer)]) outer = 0;
  const double low = sorted_[outer];
  const double high = sorted_[sorted_.size() - 1 - outer];
  return value < low - kReach * (high - low) || value > high + kReach * (high - low);
}

// The logs of a power law's largest values are exponential (Hill, 1975). Averaging over the
// uncertainty of their mean gives Lomax's distribution.
double RankWindow::tail_chance(double value) const {
  constexpr std::size_t kMostInTail = 30;
  constexpr std::size_t kValuesPerTailValue = 8;
  /// About that of Gaussian values. Ties could give any smaller one.
  constexpr double kLeastTailIndex = 0.15;
  const std::size_t count = std::min(kMostInTail, sorted_.size() / kValuesPerTailValue);
  if (count == 0) return 1;
  const double centre = median();
  const auto distance_at = [&](std::size_t rank) {
    return std::abs(sorted_[value > centre ? sorted_.size() - 1 - rank : rank] - centre);
  };
  const double edge = distance_at(count);
  if (edge == 0 || std::abs(value - centre) <= edge) return 1;
  double logs = 0;
  for (std::size_t rank = 0; rank < count; ++rank) logs += std::log(distance_at(rank) / edge);
  const auto tail = static_cast<double>(count);
  const double excess =
      std::log(std::abs(value - centre) / edge) / std::max(logs, kLeastTailIndex * tail);
  return tail / static_cast<double>(sorted_.size()) * std::pow(1 + excess, -tail);
}

}  // namespace shiftbench::live
