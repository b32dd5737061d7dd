// A Monte Carlo permutation test. Its p-value is (1 + e) / (1 + permutations), where e counts the
// permuted statistics that reach the observed one. The test stops as soon as e rules significance
// out, as in Besag and Clifford (1991), "Sequential Monte Carlo p-values".
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "shiftbench/detect/method.hpp"

namespace shiftbench {

/// Statistics that differ by less than this share count as equal. Few-valued data have many exact
/// ties, which rounding would otherwise settle differently in each unit.
inline constexpr double kStatisticTie = 1e-9;

struct PermutationTestOptions : MethodOptions {
  double significance = 0.05;
  std::size_t permutations = 199;
  std::uint64_t seed = 0;

  void declare(OptionFields& fields);
};

class PermutationTest {
 public:
  /// Refuses permutations that are too few to reach the level.
  explicit PermutationTest(const PermutationTestOptions& options);

  /// The numbers 0 ... count - 1 in the order of the given permutation, for the segment that starts
  /// at the row `first`.
  std::vector<std::uint32_t> order(std::size_t permutation, std::size_t first,
                                   std::size_t count) const;

  /// If `observed` is significant, its ratio to the critical value; all permutations have then been
  /// tried. `permuted` gives the statistic of one, and is called from any thread. Statistics must
  /// be free of the series' unit.
  std::optional<double> strength(double observed,
                                 const std::function<double(std::size_t)>& permuted) const;

 private:
  PermutationTestOptions options_;
  /// This many permutations that reach the observed statistic make it insignificant.
  std::size_t critical_rank_;
};

}  // namespace shiftbench
