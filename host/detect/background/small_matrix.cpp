#include "shiftbench/detect/background/small_matrix.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <numeric>

namespace shiftbench {
namespace {

/// Rows that lie one after another in memory are the columns of Eigen's matrix.
Eigen::Map<const Eigen::MatrixXd> transposed_view(MatrixView rows) {
  return {rows.data, static_cast<Eigen::Index>(rows.columns), static_cast<Eigen::Index>(rows.rows)};
}

Eigen::MatrixXd dense_copy(const SymmetricMatrix& matrix) {
  return transposed_view({matrix.data(), matrix.size(), matrix.size()}).transpose();
}

Matrix rows_from_columns(const Eigen::MatrixXd& columns) {
  return Matrix({columns.data(), columns.data() + columns.size()}, columns.rows());
}

Eigen::MatrixXd centred_columns(MatrixView rows, std::span<const double> centre) {
  return transposed_view(rows).colwise() - Eigen::VectorXd::Map(centre.data(), std::ssize(centre));
}

}  // namespace

SymmetricMatrix SymmetricMatrix::mixed(double own_weight, const SymmetricMatrix& other,
                                       double weight) const {
  SymmetricMatrix mix(size_);
  for (std::size_t i = 0; i < entries_.size(); ++i)
    mix.entries_[i] = own_weight * entries_[i] + weight * other.entries_[i];
  return mix;
}

SymmetricMatrix SymmetricMatrix::with_ridge(double ridge) const {
  SymmetricMatrix raised = *this;
  for (std::size_t i = 0; i < size_; ++i) raised(i, i) += ridge;
  return raised;
}

std::vector<double> NormalEquations::solve(std::span<const std::size_t> terms) const {
  /// Keeps a term that repeats the others from dividing by 0.
  constexpr double kRelativeRidge = 1e-13;
  const auto count = std::ssize(terms);
  Eigen::MatrixXd kept = Eigen::MatrixXd::Zero(count, count);
  Eigen::MatrixXd right_side(count, 1);
  for (Eigen::Index i = 0; i < count; ++i) {
    for (Eigen::Index j = 0; j <= i; ++j) kept(i, j) = gram(terms[i], terms[j]);
    kept(i, i) = kept(i, i) > 0 ? kept(i, i) * (1 + kRelativeRidge) : 1;
    right_side(i) = products[terms[i]];
  }
  kept.llt().solveInPlace(right_side);
  std::vector<double> coefficients(products.size());
  for (Eigen::Index i = 0; i < count; ++i) coefficients[terms[i]] = right_side(i);
  return coefficients;
}

double NormalEquations::explained_by(std::span<const std::size_t> terms) const {
  return std::inner_product(products.begin(), products.end(), solve(terms).begin(), 0.0);
}

void set_column(Matrix& matrix, std::size_t column, std::span<const double> values) {
  for (std::size_t t = 0; t < values.size(); ++t)
    matrix.values[t * matrix.columns + column] = values[t];
}

std::vector<double> column_means(MatrixView rows) {
  std::vector<double> means(rows.columns);
  for (std::size_t t = 0; t < rows.rows; ++t) {
    for (std::size_t c = 0; c < rows.columns; ++c) means[c] += rows(t, c);
  }
  for (double& mean : means) mean /= static_cast<double>(rows.rows);
  return means;
}

SymmetricMatrix covariance_of(MatrixView rows) {
  const Eigen::MatrixXd centred = centred_columns(rows, column_means(rows));
  Eigen::MatrixXd products = Eigen::MatrixXd::Zero(centred.rows(), centred.rows());
  products.selfadjointView<Eigen::Lower>().rankUpdate(centred, 1 / static_cast<double>(rows.rows));
  SymmetricMatrix covariance(rows.columns);
  for (Eigen::Index i = 0; i < products.rows(); ++i) {
    for (Eigen::Index j = 0; j <= i; ++j) covariance(i, j) = products(i, j);
  }
  return covariance;
}

Matrix whitened_rows(MatrixView rows, std::span<const double> centre,
                     const SymmetricMatrix& covariance) {
  Eigen::MatrixXd columns = centred_columns(rows, centre);
  dense_copy(covariance).llt().matrixL().solveInPlace(columns);
  return rows_from_columns(columns);
}

double log_determinant_of(const SymmetricMatrix& covariance) {
  const Eigen::LLT<Eigen::MatrixXd> factor(dense_copy(covariance));
  double sum = 0;
  for (Eigen::Index i = 0; i < factor.rows(); ++i) sum += 2 * std::log(factor.matrixLLT()(i, i));
  return sum;
}

Matrix principal_components(MatrixView rows, std::size_t count) {
  /// A component with less variance shows only that some columns copy others.
  constexpr double kLeastVariance = 1e-3;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(dense_copy(covariance_of(rows)));
  Eigen::MatrixXd loadings(count, rows.columns);
  for (Eigen::Index i = 0; i < loadings.rows(); ++i) {
    const Eigen::Index component = loadings.cols() - 1 - i;
    const double deviation = std::sqrt(std::max(solver.eigenvalues()[component], kLeastVariance));
    loadings.row(i) = solver.eigenvectors().col(component).transpose() / deviation;
  }
  return rows_from_columns(loadings * centred_columns(rows, column_means(rows)));
}

}  // namespace shiftbench
