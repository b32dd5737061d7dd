// Empirical mode decomposition of windows, alone or followed by the entropies of its modes.
#pragma once

#include <array>
#include <bitset>

#include "shiftbench/api/backend.hpp"
#include "shiftbench/api/entropy.hpp"

namespace shiftbench {

struct SiftRule {
  std::size_t sifts = 10;
  /// Stop early once the mean envelope has less than this share of the energy.
  double stop_ratio = 0;
};

struct Decomposition {
  /// Each IMF in turn, then the residue.
  std::vector<double> rows;
};

/// One item per window.
struct EmdJob {
  using Item = Decomposition;
  static constexpr std::string_view kName = "emd";
  static constexpr double kTolerance = 1e-9;

  Windows windows;
  std::size_t max_imfs = 2;
  SiftRule rule;

  std::size_t items() const { return windows.count(); }
  double work_per_item() const {
    return 200 * static_cast<double>(windows.length * max_imfs * rule.sifts);
  }

  /// Relative to the largest value, since the modes are differences of the samples.
  static double error(const Item& got, const Item& want) {
    if (got.rows.size() != want.rows.size()) return kMismatch;
    double largest = 0;
    for (const double value : want.rows) largest = std::max(largest, std::abs(value));
    double worst = 0;
    for (std::size_t i = 0; i < got.rows.size(); ++i)
      worst = std::max(worst, scaled_error(got.rows[i], want.rows[i], largest));
    return worst;
  }
};

/// What is measured of an IMF. The entropies have their operators' default parameters.
enum class Feature : std::uint8_t {
  kApproximate,
  kSample,
  kFuzzy,
  kPermutation,
  kWeightedPermutation,
  kIncrement,
  /// Multiscale entropy at scale 2.
  kMultiscale,
  /// The logarithm of the standard deviation, to which the entropies are blind.
  kDeviation,
};

inline constexpr std::size_t kFeatureKinds = 8;
inline constexpr std::size_t kMeasuredImfs = 2;

/// The features of each window's first two IMFs. A missing IMF counts as zeros, an entropy without
/// matches as its largest finite value, and a feature that is not wanted as 0.
struct ImfEntropyJob {
  /// By IMF and then by Feature.
  using Item = std::array<double, kMeasuredImfs * kFeatureKinds>;
  static constexpr std::string_view kName = "imf_entropies";
  static constexpr double kTolerance = 1e-4;

  Windows windows;
  std::bitset<kMeasuredImfs * kFeatureKinds> wanted;
  SiftRule rule;

  static std::size_t place(std::size_t imf, Feature feature) {
    return imf * kFeatureKinds + static_cast<std::size_t>(feature);
  }
  std::size_t imfs() const { return (wanted >> kFeatureKinds).any() ? 2 : 1; }
  std::size_t items() const { return windows.count(); }
  double work_per_item() const {
    const auto length = static_cast<double>(windows.length);
    return EmdJob{windows, imfs(), rule}.work_per_item() +
           10 * length * length * static_cast<double>(wanted.count());
  }
  static double error(const Item& got, const Item& want) { return scaled_error(got, want); }
};

/// One back end's entropy kernels.
struct EntropyKernels {
  Items<MatchJob> (*matches)(const MatchJob&, Call&);
  Items<FuzzyJob> (*fuzzy)(const FuzzyJob&, Call&);
  Items<OrdinalJob> (*ordinal)(const OrdinalJob&, Call&);
  Items<IncrementJob> (*increment)(const IncrementJob&, Call&);
};

/// One IMF of each of some windows.
struct ImfBatch {
  Windows imfs;
  /// The means of its pairs of samples, over its deviation.
  Windows halved;
  std::span<const double> deviations;
};

/// Fills in the wanted features of IMF number `imf`. Returns the kernels' time on a device.
double measure_imfs(const ImfEntropyJob& job, const EntropyKernels& kernels, std::size_t imf,
                    const ImfBatch& batch, ImfEntropyJob::Item* out);

}  // namespace shiftbench
