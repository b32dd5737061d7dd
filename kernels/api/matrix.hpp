#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace shiftbench {

/// Row-major values owned by someone else. Rows are samples.
struct MatrixView {
  const double* data = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 1;

  double operator()(std::size_t row, std::size_t column) const {
    return data[row * columns + column];
  }
  std::span<const double> flat() const { return {data, rows * columns}; }
  MatrixView slice(std::size_t first, std::size_t count) const {
    return {data + first * columns, count, columns};
  }
};

/// Row-major values. Rows are samples.
struct Matrix {
  std::vector<double> values;
  std::size_t columns = 1;

  Matrix() = default;
  explicit Matrix(std::vector<double> row_major, std::size_t width = 1)
      : values(std::move(row_major)), columns(width) {}

  std::size_t rows() const { return values.size() / columns; }
  bool empty() const { return values.empty(); }
  MatrixView view() const { return {values.data(), rows(), columns}; }
};

}  // namespace shiftbench
