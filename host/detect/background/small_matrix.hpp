// The linear algebra of a few columns. It is Eigen's, behind plain types, since Eigen's headers
// take long to compile.
#pragma once

#include <span>
#include <vector>

#include "shiftbench/api/matrix.hpp"

namespace shiftbench {

/// Only the entries on and below the diagonal are read.
class SymmetricMatrix {
 public:
  explicit SymmetricMatrix(std::size_t size) : size_(size), entries_(size * size) {}

  std::size_t size() const { return size_; }
  double& operator()(std::size_t row, std::size_t column) { return entries_[row * size_ + column]; }
  double operator()(std::size_t row, std::size_t column) const {
    return entries_[row * size_ + column];
  }
  const double* data() const { return entries_.data(); }

  /// This matrix times `own_weight`, plus the other times `weight`.
  SymmetricMatrix mixed(double own_weight, const SymmetricMatrix& other, double weight) const;
  SymmetricMatrix with_ridge(double ridge) const;

 private:
  std::size_t size_;
  std::vector<double> entries_;
};

/// Those of a least-squares fit, from which any subset of the terms can be fitted.
struct NormalEquations {
  explicit NormalEquations(std::size_t terms) : gram(terms), products(terms) {}

  /// The coefficients of all terms, which are 0 for those left out. `terms` rise.
  std::vector<double> solve(std::span<const std::size_t> terms) const;
  /// The sum of squares that the terms explain.
  double explained_by(std::span<const std::size_t> terms) const;

  SymmetricMatrix gram;
  std::vector<double> products;
};

void set_column(Matrix& matrix, std::size_t column, std::span<const double> values);
std::vector<double> column_means(MatrixView rows);
/// About the rows' means, over their number.
SymmetricMatrix covariance_of(MatrixView rows);
/// The rows less `centre`, in the coordinates where noise of that covariance is white.
Matrix whitened_rows(MatrixView rows, std::span<const double> centre,
                     const SymmetricMatrix& covariance);
double log_determinant_of(const SymmetricMatrix& covariance);
/// The rows' `count` principal components of most variance, each scaled to variance 1 or less.
Matrix principal_components(MatrixView rows, std::size_t count);

}  // namespace shiftbench
