#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "shiftbench/api/error_measure.hpp"
#include "shiftbench/api/matrix.hpp"

namespace shiftbench {

enum class GramVariant : std::uint8_t { kFused, kCublas };

/// Ensemble ELM-MI of windows that advance by one row. Item `window * members + member` is that
/// member's squared-loss mutual information, -J - 1/2.
struct ElmJob {
  using Item = double;
  static constexpr std::string_view kName = "elm_mi";
  static constexpr double kTolerance = 1e-3;

  /// Window w is rows w ... w + length - 1 of both.
  MatrixView x;
  MatrixView y;
  std::size_t length = 0;
  std::size_t nodes = 0;
  std::size_t members = 0;
  double lambda = 0;
  /// Min-max scale each column within each window.
  bool scale_windows = false;

  std::uint64_t seed = 0;
  bool paired = false;
  /// Number of the first window, so that a piece of a series draws what the whole would.
  std::uint64_t first_window = 0;
  /// Explicit draws, members x nodes, for every window; empty to draw from the seed.
  std::span<const std::uint32_t> centre_x;
  std::span<const std::uint32_t> centre_y;
  std::span<const double> widths;

  /// How a GPU forms the Gram matrices.
  GramVariant variant = GramVariant::kFused;

  std::size_t windows() const { return x.rows - length + 1; }
  std::size_t items() const { return windows() * members; }
  /// Floating-point operations of two symmetric Gram matrices and one Cholesky factorisation.
  double work_per_item() const {
    const auto order = static_cast<double>(nodes);
    return order * order * (2 * static_cast<double>(length) + order / 3);
  }
  static double error(double got, double want) { return scaled_error(got, want); }

  /// Whether single precision keeps the result well within the tolerance.
  bool fits_single_precision() const;
};

}  // namespace shiftbench
