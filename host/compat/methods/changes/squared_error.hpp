// The cost of a segment as the weighted squared error of its best constant, and of its best
// straight line. Both follow from a few sums, so a segment grows by a row in constant time. Values
// and times are measured from the segment's first row, so that neither an offset nor a far outlier
// elsewhere in the series costs precision.
#pragma once

#include <span>
#include <vector>

#include "shiftbench/methods/changes/partition.hpp"

namespace shiftbench {

/// The weighted sums that all columns of a segment share.
struct SegmentSums {
  double weight = 0;
  double time = 0;
  double time_squares = 0;
  double squares = 0;
};

/// The weighted sums of one column, whose values are measured from `origin`.
struct ColumnSums {
  double origin = 0;
  double value = 0;
  double timed_value = 0;
};

struct SquaredErrors {
  double of_level = 0;
  double of_line = 0;
};

/// Adds a row to a segment's sums. Without `kLines`, no line is fitted and both errors are the
/// level's.
template <bool kLines>
inline SquaredErrors add_to_sums(SegmentSums& sums, std::span<ColumnSums> columns,
                                 const double* row, double weight, double time) {
  sums.weight += weight;
  if constexpr (kLines) {
    sums.time += weight * time;
    sums.time_squares += weight * time * time;
  }
  const double inverse_weight = 1 / sums.weight;
  double squared_sums = 0;
  double squared_covariances = 0;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    ColumnSums& column = columns[c];
    const double value = row[c] - column.origin;
    sums.squares += weight * value * value;
    column.value += weight * value;
    squared_sums += column.value * column.value;
    if constexpr (kLines) {
      column.timed_value += weight * value * time;
      const double covariance = column.timed_value - column.value * sums.time * inverse_weight;
      squared_covariances += covariance * covariance;
    }
  }
  const double of_level = sums.squares - squared_sums * inverse_weight;
  // A segment of one row has no slope.
  if (!kLines || time == 0) return {of_level, of_level};
  const double time_variance = sums.time_squares - sums.time * sums.time * inverse_weight;
  return {of_level, of_level - squared_covariances / time_variance};
}

/// One segment, which grows from a row in either direction.
class GrowingSegment {
 public:
  GrowingSegment(WeightedRows data, std::size_t start) : data_(data), start_(start) {
    for (const double value : data.rows.slice(start, 1).flat()) columns_.push_back({value});
  }

  SquaredErrors add(std::size_t row) {
    return add_to_sums<true>(sums_, columns_, data_.rows.slice(row, 1).data, data_.weight_of(row),
                             time_of(row));
  }

  /// What the best constant or line leaves of one value.
  double residual(std::size_t row, std::size_t column, bool fits_line) const {
    const ColumnSums& own = columns_[column];
    const double mean_time = sums_.time / sums_.weight;
    const double covariance = own.timed_value - own.value * mean_time;
    const double slope = fits_line ? covariance / (sums_.time_squares - sums_.time * mean_time) : 0;
    return data_.rows(row, column) - own.origin - own.value / sums_.weight -
           slope * (time_of(row) - mean_time);
  }

 private:
  double time_of(std::size_t row) const {
    return static_cast<double>(row) - static_cast<double>(start_);
  }

  WeightedRows data_;
  std::size_t start_;
  SegmentSums sums_;
  std::vector<ColumnSums> columns_;
};

}  // namespace shiftbench
