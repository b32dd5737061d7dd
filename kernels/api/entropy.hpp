// Standard deviations that decide a match or a letter are summed in NumPy's pairwise order, without
// fused multiply-adds, on every back end. That keeps counts equal even where a difference lies
// exactly on the threshold.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

#include "shiftbench/api/error_measure.hpp"

namespace shiftbench {

inline constexpr int kMaxOrder = 8;

/// The full windows of a series that start at 0, step, 2 step, ...
struct Windows {
  std::span<const double> series;
  std::size_t length = 0;
  std::size_t step = 1;
  /// Whether the series lies in a GPU's memory. Only an earlier stage of a GPU kernel sets it.
  bool on_device = false;

  std::size_t count() const { return (series.size() - length) / step + 1; }
  std::span<const double> operator[](std::size_t window) const {
    return series.subspan(window * step, length);
  }
  Windows slice(std::size_t first, std::size_t windows) const {
    return {series.subspan(first * step, (windows - 1) * step + length), length, step};
  }
};

/// The matching tolerance r.
struct Radius {
  double value = 0;
  /// Whether `value` multiplies the window's standard deviation.
  bool relative = true;
};

/// All-pairs work on templates of m and m + 1 samples. A window's templates are cut into bands,
/// so that even one long series has many items: item `window * bands() + band`.
struct TemplateJob {
  static constexpr std::size_t kBand = 120;

  Windows windows;
  int m = 0;
  Radius radius;

  /// Templates of m samples in a window.
  std::size_t templates() const { return windows.length - static_cast<std::size_t>(m) + 1; }
  std::size_t bands() const { return (templates() + kBand - 1) / kBand; }
  std::size_t items() const { return windows.count() * bands(); }
  double pairs_per_item() const {
    return static_cast<double>(std::min(kBand, templates()) * templates());
  }
};

/// Sums over a band's templates of their match counts, self-matches included.
struct MatchSums {
  std::uint64_t matches_m = 0;
  std::uint64_t matches_m1 = 0;
  /// Matches of the window's last template, which has no longer form; 0 in other bands.
  std::uint64_t matches_last = 0;
  double log_matches_m = 0;
  double log_matches_m1 = 0;
};

/// Template matching for approximate and sample entropy.
struct MatchJob : TemplateJob {
  using Item = MatchSums;
  static constexpr std::string_view kName = "template_matches";
  static constexpr double kTolerance = 1e-10;

  double work_per_item() const { return 6 * pairs_per_item(); }
  static double error(const Item& got, const Item& want) {
    if (got.matches_m != want.matches_m || got.matches_m1 != want.matches_m1 ||
        got.matches_last != want.matches_last) {
      return kMismatch;
    }
    return std::max(scaled_error(got.log_matches_m, want.log_matches_m),
                    scaled_error(got.log_matches_m1, want.log_matches_m1));
  }
};

/// Similarities of a band's templates to all later ones.
struct SimilaritySums {
  double at_m = 0;
  double at_m1 = 0;
};

struct FuzzyJob : TemplateJob {
  using Item = SimilaritySums;
  static constexpr std::string_view kName = "fuzzy_similarity";
  static constexpr double kTolerance = 1e-4;

  double power = 2;

  double work_per_item() const { return 60 * pairs_per_item(); }
  static double error(const Item& got, const Item& want) {
    constexpr double kFloor = 1e-300;
    return std::max(scaled_error(got.at_m, want.at_m, kFloor),
                    scaled_error(got.at_m1, want.at_m1, kFloor));
  }
};

/// Shannon entropy in nats of the symbols of each window; one item per window.
struct SymbolJob {
  using Item = double;
  static constexpr double kTolerance = 1e-9;

  Windows windows;
  int m = 0;

  std::size_t items() const { return windows.count(); }
  double work_per_item() const { return 300 * static_cast<double>(windows.length); }
  static double error(double got, double want) { return scaled_error(got, want); }
};

struct OrdinalJob : SymbolJob {
  static constexpr std::string_view kName = "ordinal_entropy";

  std::size_t delay = 1;
  /// Weigh each vector by its variance.
  bool weighted = false;

  std::size_t symbols() const { return windows.length - static_cast<std::size_t>(m - 1) * delay; }
};

struct IncrementJob : SymbolJob {
  static constexpr std::string_view kName = "increment_entropy";

  int resolution = 0;
  /// Scale increments by their own word's deviation, not the window's.
  bool per_word = false;

  std::size_t symbols() const { return windows.length - static_cast<std::size_t>(m); }
};

}  // namespace shiftbench
