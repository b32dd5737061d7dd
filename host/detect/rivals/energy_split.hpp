// The split of a segment with the greatest energy statistic, after Matteson and James (2014), "A
// nonparametric approach for multiple change point analysis of multivariate data".
//
// Let X be the first m rows, and Y the n rows after them, which need not reach the segment's end.
// Let XX, YY and XY be the sums of |a - b|^alpha over the pairs within X, within Y and between
// them. The statistic is Q = mn / (m + n) (2 XY / mn - 2 XX / m(m - 1) - 2 YY / n(n - 1)).
//
// With k = m + n and the sum S = XX + YY + XY over all pairs, that is
// 2 (k - 1) / k (S / (k - 1) - XX / (m - 1) - YY / (n - 1)). The end of Y moves on a row at a time,
// and the new row's distances update YY for every m. So time is quadratic, and memory is linear.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "shiftbench/api/matrix.hpp"
#include "shiftbench/engine/engine.hpp"

namespace shiftbench {

struct EnergySplit {
  /// The number of rows in X.
  std::size_t row = 0;
  double statistic = -HUGE_VAL;
};

class EnergySplitter {
 public:
  /// `engine` and `rows` must outlive it. X and Y each have at least `min_segment` rows, which is 2
  /// or more.
  EnergySplitter(const Engine& engine, MatrixView rows, double alpha, std::size_t min_segment);

  /// Speeds up many calls of `best`, unless the distances are too many or too cheap to keep.
  void keep_distances();

  /// The best split of the rows when they are put in this order. Of equal ones, that whose Y ends
  /// first wins, and then the first.
  EnergySplit best(std::span<const std::uint32_t> order) const;

 private:
  bool is_absolute_difference() const { return rows_.columns == 1 && alpha_ == 1; }
  double distance(std::size_t a, std::size_t b) const;
  /// Lets the engine interrupt a loop over the rows.
  void check_in(std::size_t step) const;

  const Engine* engine_;
  MatrixView rows_;
  double alpha_;
  std::size_t min_segment_;
  /// The distances of all pairs, if they are kept.
  std::vector<double> table_;
};

}  // namespace shiftbench
