// The costs of Gaussian models: a line, an autoregression, and a mean with a covariance.
// Each is a function of a segment's scatter matrix, the sums of products about its means. Gaussian
// elimination of that matrix leaves on its diagonal what a regression of each feature on those
// before it does not explain. The last such pivot is a squared error, and their product is the
// determinant.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/costs/costs.hpp"
#include "shiftbench/detect/costs/moments.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t packed_size(std::size_t side) { return side * (side + 1) / 2; }

/// Factors a lower triangle, stored by rows, as L D L'. `pivots` gets D, with 0 for a feature that
/// depends on earlier ones. The triangle gets L, with 1 / D on its diagonal.
void factor_packed(double* triangle, std::span<double> pivots) {
  for (std::size_t i = 0; i < pivots.size(); ++i) {
    double* const row = triangle + packed_size(i);
    for (std::size_t j = 1; j < i; ++j) {
      const double* const earlier = triangle + packed_size(j);
      double entry = row[j];
      for (std::size_t k = 0; k < j; ++k) entry -= row[k] * earlier[k];
      row[j] = entry;
    }
    double pivot = row[i];
    for (std::size_t j = 0; j < i; ++j) {
      const double multiplier = row[j] * triangle[packed_size(j) + j];
      pivot -= multiplier * row[j];
      row[j] = multiplier;
    }
    pivots[i] = pivot > kLeastPivotShare * row[i] ? pivot : 0;
    row[i] = pivots[i] > 0 ? 1 / pivot : 0;
  }
}

/// The variance a value that one fit to the whole series leaves. A series that the model fits
/// exactly leaves only rounding, so the result is at least a small share of the series' variance.
double unexplained_variance(const Cost& cost, std::span<const std::vector<double>> columns) {
  constexpr double kLeastShare = 1e-8;
  double total = 0;
  for (const std::vector<double>& column : columns)
    total += squared_error_cost({column.data(), column.size()})->of(0, column.size());
  if (total <= 0) return 1;
  const double squares = std::max(cost.of(0, cost.rows()), kLeastShare * total);
  return squares / static_cast<double>(cost.rows() * columns.size());
}

class LinearTrendCost final : public MomentCost {
 public:
  explicit LinearTrendCost(MatrixView series)
      : MomentCost(layout_for(series)), width_(series.columns) {}

  std::size_t parameters() const override { return 2 * width_; }
  std::size_t least_rows() const override { return 2; }
  double default_penalty() const override {
    return Cost::default_penalty() * unexplained_variance(*this, {features().data(), width_});
  }

 private:
  /// Time is the last feature. The products are the squares, and then each column's with time.
  static MomentLayout layout_for(MatrixView series) {
    ColumnList columns = column_list_of(series);
    std::vector<double>& times = columns.emplace_back(series.rows);
    std::iota(times.begin(), times.end(), 0);
    MomentLayout layout = MomentLayout::with_squares(std::move(columns));
    for (std::size_t c = 0; c < series.columns; ++c)
      layout.products.emplace_back(c, series.columns);
    return layout;
  }

  double of_moments(Moments& moments) const override {
    const std::span<const double> scatter = scatter_of(moments);
    double squares = 0;
    for (std::size_t c = 0; c < width_; ++c) {
      const double with_time = scatter[width_ + 1 + c];
      squares += scatter[c] - with_time / scatter[width_] * with_time;
    }
    return squares;
  }

  std::size_t width_;
};

class AutoregressiveCost final : public MomentCost {
 public:
  AutoregressiveCost(MatrixView series, std::size_t order)
      : MomentCost(layout_for(series, order)), side_(order + 1), width_(series.columns) {}

  std::size_t parameters() const override { return side_ * width_; }
  std::size_t least_rows() const override { return side_; }
  double default_penalty() const override {
    ColumnList predicted;
    for (std::size_t c = 0; c < width_; ++c) predicted.push_back(features()[c * side_ + side_ - 1]);
    return Cost::default_penalty() * unexplained_variance(*this, predicted);
  }

 private:
  /// Each column's features are its earlier values, the oldest first, and then its own.
  static MomentLayout layout_for(MatrixView series, std::size_t order) {
    ColumnList lagged;
    for (std::size_t c = 0; c < series.columns; ++c) {
      for (std::size_t i = 0; i <= order; ++i) {
        std::vector<double>& feature = lagged.emplace_back(series.rows);
        for (std::size_t row = 0; row < series.rows; ++row)
          feature[row] = series(std::max(row, order) - order + i, c);
      }
    }
    MomentLayout layout = {std::move(lagged)};
    for (std::size_t c = 0; c < series.columns; ++c)
      layout.add_triangle(c * (order + 1), order + 1);
    return layout;
  }

  double of_moments(Moments& moments) const override {
    double* const scatter = scatter_of(moments).data();
    const std::span<double> pivots(moments.spare_features.data(), side_);
    double squares = 0;
    for (std::size_t c = 0; c < width_; ++c) {
      factor_packed(scatter + c * packed_size(side_), pivots);
      squares += pivots.back();
    }
    return squares;
  }

  std::size_t side_;
  std::size_t width_;
};

class GaussianCost final : public MomentCost {
 public:
  explicit GaussianCost(MatrixView series) : MomentCost(layout_for(series)) {
    for (const std::vector<double>& column : features()) ridges_.push_back(ridge_for(column));
  }

  std::size_t parameters() const override { return ridges_.size() + packed_size(ridges_.size()); }
  std::size_t least_rows() const override { return ridges_.size() + 1; }

 private:
  static MomentLayout layout_for(MatrixView series) {
    MomentLayout layout = {column_list_of(series)};
    layout.add_triangle(0, series.columns);
    return layout;
  }

  /// Without a ridge, a run of equal values would be infinitely likely. Ours is the variance of
  /// rounding to the column's least step, and at least that of a thousandth of its median
  /// deviation.
  static double ridge_for(const std::vector<double>& column) {
    constexpr double kLeastDeviationShare = 1e-3;
    constexpr double kVarianceOfUniform = 1.0 / 12;
    const double deviation = median_deviation(column);
    double least_step = HUGE_VAL;
    for (std::size_t t = 1; t < column.size(); ++t) {
      if (column[t] != column[t - 1])
        least_step = std::min(least_step, std::abs(column[t] - column[t - 1]));
    }
    if (least_step == HUGE_VAL) return 1;
    return std::max({std::pow(kLeastDeviationShare * deviation, 2),
                     kVarianceOfUniform * least_step * least_step,
                     std::numeric_limits<double>::min()});
  }

  double of_moments(Moments& moments) const override {
    const std::span<double> scatter = scatter_of(moments);
    for (std::size_t c = 0; c < ridges_.size(); ++c)
      scatter[packed_size(c) + c] += moments.count * ridges_[c];
    const std::span<double> pivots = moments.spare_features;
    factor_packed(scatter.data(), pivots);
    double log_determinant = 0;
    for (std::size_t c = 0; c < ridges_.size(); ++c)
      log_determinant += std::log(std::max(pivots[c] / moments.count, ridges_[c]));
    return moments.count * log_determinant;
  }

  std::vector<double> ridges_;
};

}  // namespace

std::unique_ptr<Cost> linear_trend_cost(MatrixView series) {
  return std::make_unique<LinearTrendCost>(series);
}

std::unique_ptr<Cost> autoregressive_cost(MatrixView series, std::size_t order) {
  /// Each lag is a copy of the series. So many values take 4 GB.
  constexpr std::size_t kMostValues = 500'000'000;
  if (series.rows <= order)
    refuse("order = {} needs at least {} rows, and x has {}", order, order + 1, series.rows);
  if (const std::size_t values = series.flat().size() * (order + 1); values > kMostValues)
    refuse("rows x columns x (order + 1) is {}, and the limit is {}", values, kMostValues);
  return std::make_unique<AutoregressiveCost>(series, order);
}

std::unique_ptr<Cost> gaussian_cost(MatrixView series) {
  require_covariance_fits("gaussian", series);
  return std::make_unique<GaussianCost>(series);
}

}  // namespace shiftbench
