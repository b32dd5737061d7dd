// All-pairs and nearest-neighbour work on the rows of a matrix; one item per row.
#pragma once

#include <cstdint>
#include <string_view>

#include "shiftbench/api/error_measure.hpp"
#include "shiftbench/api/matrix.hpp"

namespace shiftbench {

/// Item i is the sum over all rows j, i included, of exp(-|p_i - p_j|^2 / 2).
struct KernelSumJob {
  using Item = double;
  static constexpr std::string_view kName = "kde_sums";
  static constexpr double kTolerance = 1e-4;

  MatrixView points;

  std::size_t items() const { return points.rows; }
  double work_per_item() const {
    return static_cast<double>(points.rows * (30 + 3 * points.columns));
  }
  static double error(double got, double want) { return scaled_error(got, want, 0); }

  /// Whether narrowing moves no coordinate by more than 1e-5 or so.
  bool fits_single_precision() const {
    return std::ranges::all_of(points.flat(), [](double value) { return std::abs(value) <= 128; });
  }
};

/// The other rows that are strictly closer in x, and in y, than the k-th nearest is in both.
struct NeighbourCounts {
  std::uint32_t in_x = 0;
  std::uint32_t in_y = 0;

  bool operator==(const NeighbourCounts&) const = default;
};

/// Distances are by the largest absolute difference.
struct NeighbourJob {
  using Item = NeighbourCounts;
  static constexpr std::string_view kName = "ksg_counts";
  static constexpr double kTolerance = 0;

  MatrixView x;
  MatrixView y;
  std::size_t k = 0;

  std::size_t items() const { return x.rows; }
  double work_per_item() const {
    return static_cast<double>(x.rows * (30 + 3 * (x.columns + y.columns)));
  }
  static double error(const Item& got, const Item& want) { return got == want ? 0 : kMismatch; }
};

}  // namespace shiftbench
