// From the sums that the template kernels give to entropies.
#pragma once

#include <vector>

#include "shiftbench/api/entropy.hpp"
#include "shiftbench/api/host_device.hpp"

namespace shiftbench {

SHIFTBENCH_HD MatchSums operator+(const MatchSums& a, const MatchSums& b) {
  return {a.matches_m + b.matches_m, a.matches_m1 + b.matches_m1, a.matches_last + b.matches_last,
          a.log_matches_m + b.log_matches_m, a.log_matches_m1 + b.log_matches_m1};
}

SHIFTBENCH_HD SimilaritySums operator+(const SimilaritySums& a, const SimilaritySums& b) {
  return {a.at_m + b.at_m, a.at_m1 + b.at_m1};
}

/// Adds up the bands of each window.
template <class Sums>
std::vector<Sums> by_window(std::vector<Sums> bands, const TemplateJob& job) {
  const std::size_t each = job.bands();
  for (std::size_t i = 0; each > 1 && i < bands.size(); ++i)
    bands[i / each] = i % each == 0 ? bands[i] : bands[i / each] + bands[i];
  bands.resize(job.windows.count());
  return bands;
}

SHIFTBENCH_HD double sample_entropy_of(std::uint64_t pairs_m, std::uint64_t pairs_m1) {
  return std::log(static_cast<double>(pairs_m) / static_cast<double>(pairs_m1));
}

/// Matching pairs i < j among the templates that have a longer form.
struct MatchingPairs {
  std::uint64_t at_m;
  std::uint64_t at_m1;

  SHIFTBENCH_HD MatchingPairs(const MatchSums& sums, std::size_t templates)
      : at_m((sums.matches_m - templates) / 2 - (sums.matches_last - 1)),
        at_m1((sums.matches_m1 - (templates - 1)) / 2) {}

  SHIFTBENCH_HD double entropy() const { return sample_entropy_of(at_m, at_m1); }
};

SHIFTBENCH_HD double approximate_entropy_of(const MatchSums& sums, std::size_t templates) {
  if (sums.matches_m == templates * templates &&
      sums.matches_m1 == (templates - 1) * (templates - 1))
    return 0;
  const auto count = static_cast<double>(templates);
  return sums.log_matches_m / count - sums.log_matches_m1 / (count - 1) +
         std::log((count - 1) / count);
}

SHIFTBENCH_HD double fuzzy_entropy_of(const SimilaritySums& sums) {
  return std::log(sums.at_m) - std::log(sums.at_m1);
}

}  // namespace shiftbench
