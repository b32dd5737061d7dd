// The cost of a segment as the sum of distances from its median. Every point between the two middle
// values is a median, and a further value adds its distance from that interval. So the cost grows
// by terms that are never negative, and only the middle values must be tracked: by two heaps where
// a segment grows, and in a sorted list where a window slides.
#include <algorithm>
#include <cmath>
#include <queue>

#include "shiftbench/core/statistics.hpp"
#include "shiftbench/detect/costs/costs.hpp"
#include "shiftbench/detect/costs/moments.hpp"

namespace shiftbench {
namespace {

double distance_outside(double value, double low, double high) {
  return std::max({low - value, value - high, 0.0});
}

/// The absolute error of a growing set of values.
class RunningAbsoluteError {
 public:
  double value() const { return error_; }

  void add(double sample) {
    if (lower_.empty()) return lower_.push(sample);
    const bool is_odd = lower_.size() > upper_.size();
    const double low = lower_.top();
    const double high = is_odd ? low : upper_.top();
    error_ += distance_outside(sample, low, high);
    if (is_odd) {
      upper_.push(std::max(sample, low));
      if (sample >= low) return;
      lower_.pop();
      lower_.push(sample);
    } else {
      lower_.push(std::min(sample, high));
      if (sample <= high) return;
      upper_.pop();
      upper_.push(sample);
    }
  }

 private:
  /// The lower half has the middle value of an odd count.
  std::priority_queue<double> lower_;
  std::priority_queue<double, std::vector<double>, std::greater<>> upper_;
  double error_ = 0;
};

double absolute_error_about(std::span<const double> values, double centre) {
  double error = 0;
  for (const double value : values) error += std::abs(value - centre);
  return error;
}

/// Adds the absolute error of each window of a column to `costs`. The width must be 2 or more.
void add_sliding_absolute_errors(std::span<const double> column, std::size_t width,
                                 std::vector<double>& costs) {
  /// An error that has fallen below this share of its peak has lost digits, and is summed anew.
  constexpr double kLeastShareOfPeak = 1e-2;
  std::vector<double> sorted(column.begin(), column.begin() + static_cast<std::ptrdiff_t>(width));
  std::ranges::sort(sorted);
  double error = 0;
  double peak = HUGE_VAL;
  for (std::size_t first = 0;; ++first) {
    if (error < kLeastShareOfPeak * peak) {
      error = absolute_error_about(sorted, sorted[width / 2]);
      peak = 0;
    }
    peak = std::max(peak, error);
    costs[first] += error;
    if (first + 1 == costs.size()) return;

    const double leaving = column[first];
    const double entering = column[first + width];
    sorted.erase(std::ranges::lower_bound(sorted, leaving));
    const double low = sorted[(sorted.size() - 1) / 2];
    const double high = sorted[sorted.size() / 2];
    error += distance_outside(entering, low, high) - distance_outside(leaving, low, high);
    sorted.insert(std::ranges::upper_bound(sorted, entering), entering);
  }
}

/// The median deviation; or the mean one, where most values are equal; or 1, where all are.
double typical_deviation(const std::vector<double>& column) {
  if (const double deviation = median_deviation(column); deviation > 0) return deviation;
  const double error = absolute_error_about(column, median(column));
  return error > 0 ? error / static_cast<double>(column.size()) : 1;
}

class AbsoluteErrorCost final : public Cost {
 public:
  explicit AbsoluteErrorCost(MatrixView series) : columns_(column_list_of(series)) {}

  std::size_t rows() const override { return columns_.front().size(); }
  std::size_t parameters() const override { return columns_.size(); }

  /// Where nothing changes, a split gains chi-squared over four times the density at the median.
  /// That factor is 0.93 median deviations for Gaussian noise, and 0.72 for Laplace's.
  double default_penalty() const override {
    double deviations = 0;
    for (const std::vector<double>& column : columns_) deviations += typical_deviation(column);
    return Cost::default_penalty() * deviations / static_cast<double>(columns_.size());
  }

  double of(std::size_t first, std::size_t end) const override {
    double error = 0;
    for (const std::vector<double>& column : columns_) {
      std::vector<double> values(column.data() + first, column.data() + end);
      const auto middle = values.begin() + std::ssize(values) / 2;
      std::ranges::nth_element(values, middle);
      error += absolute_error_about(values, *middle);
    }
    return error;
  }

  void of_starts(RowList starts, std::size_t end, std::span<double> costs) const override {
    std::ranges::fill(costs, 0);
    for (const std::vector<double>& column : columns_) {
      RunningAbsoluteError error;
      for (std::size_t i = starts.size(), row = end; i-- > 0;) {
        while (row > starts[i]) error.add(column[--row]);
        costs[i] += error.value();
      }
    }
  }

  void of_ends(std::size_t first, RowList ends, std::span<double> costs) const override {
    std::ranges::fill(costs, 0);
    for (const std::vector<double>& column : columns_) {
      RunningAbsoluteError error;
      for (std::size_t i = 0, row = first; i < ends.size(); ++i) {
        while (row < ends[i]) error.add(column[row++]);
        costs[i] += error.value();
      }
    }
  }

  std::vector<double> of_windows(std::size_t width) const override {
    std::vector<double> costs(rows() - width + 1);
    if (width == 1) return costs;
    for (const std::vector<double>& column : columns_)
      add_sliding_absolute_errors(column, width, costs);
    return costs;
  }

 private:
  ColumnList columns_;
};

}  // namespace

std::unique_ptr<Cost> absolute_error_cost(MatrixView series) {
  return std::make_unique<AbsoluteErrorCost>(series);
}

}  // namespace shiftbench
