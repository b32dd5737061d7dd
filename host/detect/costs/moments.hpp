// The base of the costs that follow from a segment's sums and sums of products.
//
// Prefix sums would give those by subtraction, but a large offset or one far outlier would then
// spoil every later segment. So nothing is subtracted. Values are measured from a row of the
// segment itself, and a long segment is put together from the O(log n) nodes of a binary tree over
// blocks of rows, each of which is measured from its own first row.
#pragma once

#include <string_view>
#include <utility>

#include "shiftbench/api/matrix.hpp"
#include "shiftbench/detect/costs/cost.hpp"

namespace shiftbench {

/// Series of equal length.
using ColumnList = std::vector<std::vector<double>>;

ColumnList column_list_of(MatrixView rows);

/// The median distance of a column from its median.
double median_deviation(const std::vector<double>& column);

/// Refuses more columns than the named cost can afford the covariance of.
void require_covariance_fits(std::string_view cost, MatrixView series);

/// A feature is taken for a combination of others if they leave less of its scatter than this
/// share, which is some thousand roundings.
inline constexpr double kLeastPivotShare = 1e-12;

/// The features, which are the numbers that a cost takes from each row, and the pairs of them whose
/// products it sums.
struct MomentLayout {
  ColumnList features;
  std::vector<std::pair<std::size_t, std::size_t>> products;

  /// The products are each feature's square.
  static MomentLayout with_squares(ColumnList features);
  /// Adds the products among `count` features from `first` on, as a lower triangle by rows.
  void add_triangle(std::size_t first, std::size_t count);
};

/// The sums over one segment.
struct Moments {
  double count = 0;
  /// For each feature, the value from which it is measured, and its sum.
  std::vector<double> origins;
  std::vector<double> sums;
  /// In the order of the layout's.
  std::vector<double> products;
  /// Room for a number a feature, and for one a product.
  std::vector<double> spare_features;
  std::vector<double> spare_products;
};

class MomentCost : public Cost {
 public:
  explicit MomentCost(MomentLayout layout);

  std::size_t rows() const final { return features_.front().size(); }
  double of(std::size_t first, std::size_t end) const final;
  void of_starts(RowList starts, std::size_t end, std::span<double> costs) const override;
  void of_ends(std::size_t first, RowList ends, std::span<double> costs) const override;
  std::vector<double> of_windows(std::size_t width) const final;

 protected:
  /// It may write to the spare room only.
  virtual double of_moments(Moments& moments) const = 0;

  const ColumnList& features() const { return features_; }
  /// The sums of products about the segment's means, which it puts into the spare room.
  std::span<double> scatter_of(Moments& moments) const;

 private:
  /// Makes `moments` those of no rows, measured from the row `origin`.
  void restart(Moments& moments, std::size_t origin) const;
  void add_row(Moments& moments, std::size_t row) const;
  void add_each_row(Moments& moments, std::size_t first, std::size_t end) const;
  void add_node(Moments& moments, std::size_t level, std::size_t node) const;
  /// Through the tree, where that is faster.
  void add_rows(Moments& moments, std::size_t first, std::size_t end) const;
  std::size_t record_size() const { return features_.size() + products_.size(); }

  ColumnList features_;
  std::vector<std::pair<std::size_t, std::size_t>> products_;
  std::size_t block_rows_;
  /// Node i of level k covers the 2^k blocks from i 2^k on. Its record has sums, then products.
  std::vector<std::vector<double>> levels_;
};

}  // namespace shiftbench
