// The squared error of a segment's best level or straight line, under autoregressive noise of
// order 1 with a known coefficient phi. That is generalised least squares by the transformation of
// Prais and Winsten (1954): the segment's first row is weighted by 1 - phi^2, and each later one is
// replaced by x[t] - phi x[t - 1]. With phi = 1 the noise is a random walk, a change of level is a
// jump, and a slope is a drift.
//
// Running sums make a segment's cost a few operations. They suit values of moderate size, such as
// those of a standardised column.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "shiftbench/detect/costs/cost.hpp"
#include "shiftbench/detect/method.hpp"

namespace shiftbench {

struct LineModel {
  double phi = 0;
  /// What a slope must save. It is infinite for levels only.
  double slope_penalty = HUGE_VAL;
};

/// The value at a segment's first row, and the rise from one row to the next.
struct FittedLine {
  double level = 0;
  double slope = 0;
};

/// Each column has its own level and slope, and the costs of the columns are added.
class LineCost final : public Cost {
 public:
  /// It keeps the view.
  LineCost(MatrixView rows, LineModel model);
  LineCost(std::span<const double> column, LineModel model)
      : LineCost(MatrixView{column.data(), column.size()}, model) {}

  std::size_t rows() const override { return rows_.rows; }
  std::size_t parameters() const override { return rows_.columns; }
  double of(std::size_t first, std::size_t end) const override;
  double most_loss_of_split() const override;

  /// Its slope is 0 unless a slope saves its penalty.
  FittedLine line_of(std::size_t first, std::size_t end, std::size_t column = 0) const;

 private:
  /// Of the transformed values y before a row.
  struct RunningSums {
    double y = 0;
    double timed_y = 0;
  };
  struct Design;
  struct Projection;

  Design design_of(std::size_t rows) const;
  Projection project(const Design& design, std::size_t first, std::size_t end,
                     std::size_t column) const;

  MatrixView rows_;
  LineModel model_;
  std::vector<RunningSums> sums_;
  /// Of all columns together.
  std::vector<double> squares_;
};

/// The row after the last of segment `i`, where the series has so many `rows`.
inline std::size_t segment_end(const Changes& changes, std::size_t i, std::size_t rows) {
  return i < changes.size() ? changes[i].index : rows;
}

inline std::size_t segment_start(const Changes& changes, std::size_t i) {
  return i > 0 ? changes[i - 1].index : 0;
}

template <class Value>
std::span<Value> segment_of(std::span<Value> values, const Changes& changes, std::size_t i) {
  return values.first(segment_end(changes, i, values.size())).subspan(segment_start(changes, i));
}

}  // namespace shiftbench
