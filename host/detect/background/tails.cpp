#include "shiftbench/detect/background/tails.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include "shiftbench/common/random.hpp"
#include "shiftbench/core/statistics.hpp"

namespace shiftbench {
namespace {

/// The standard normal quantiles of 1 ... count over count + 1.
std::vector<double> quantiles_of_ranks(std::size_t count) {
  constexpr int kNewtonSteps = 3;
  const double density_at_0 = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  std::vector<double> quantiles(count);
  // Each quantile is a good first guess of the next, going outwards from the middle.
  double z = 0;
  for (std::size_t rank = count / 2; rank < count; ++rank) {
    const double above = static_cast<double>(count - rank) / static_cast<double>(count + 1);
    for (int step = 0; step < kNewtonSteps; ++step)
      z += (std::erfc(z / std::numbers::sqrt2) / 2 - above) / (density_at_0 * std::exp(-z * z / 2));
    quantiles[count - 1 - rank] = -z;
    quantiles[rank] = z;
  }
  return quantiles;
}

/// What std::lower_bound gives, without the branches that random values would mispredict.
std::size_t count_below(const std::vector<double>& sorted, double value) {
  std::size_t below = 0;
  for (std::size_t size = sorted.size(); size > 1; size -= size / 2)
    below += sorted[below + size / 2 - 1] < value ? size / 2 : 0;
  return below + (sorted[below] < value ? 1 : 0);
}

}  // namespace

double repeated_share(std::span<const double> values) {
  std::size_t repeats = 0;
  for (std::size_t t = 1; t < values.size(); ++t) repeats += values[t] == values[t - 1] ? 1 : 0;
  return static_cast<double>(repeats) / static_cast<double>(values.size());
}

std::vector<double> spread_sample(std::span<const double> values, std::size_t count) {
  if (values.size() <= count) return {values.begin(), values.end()};
  std::vector<double> sample(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double share = std::fmod(static_cast<double>(i) * std::numbers::phi, 1);
    sample[i] = values[static_cast<std::size_t>(share * static_cast<double>(values.size()))];
  }
  return sample;
}

std::vector<double> normal_scores_of(std::span<const double> values, std::uint64_t item) {
  constexpr std::size_t kMostRanks = 4096;
  std::vector<double> sorted = spread_sample(values, kMostRanks);
  std::ranges::sort(sorted);
  const std::vector<double> quantiles = quantiles_of_ranks(sorted.size());
  std::vector<std::size_t> equals_from(sorted.size(), 1);
  for (std::size_t rank = sorted.size() - 1; rank > 0; --rank)
    equals_from[rank - 1] += sorted[rank - 1] == sorted[rank] ? equals_from[rank] : 0;

  std::vector<double> scores(values.size());
  for (std::size_t t = 0; t < values.size(); ++t) {
    std::size_t rank = std::min(count_below(sorted, values[t]), sorted.size() - 1);
    if (equals_from[rank] > 1)
      rank += uniform_below(random_words(0, Stream::kTiedRanks, item, t)[0], equals_from[rank]);
    scores[t] = quantiles[rank];
  }
  return scores;
}

TailMap::TailMap(std::span<const double> noise) {
  constexpr std::size_t kMostValues = 16'384;
  constexpr double kOuterShare = 0.98;
  /// Quantiles of the magnitude of Student's t.
  struct Student {
    double freedom;
    double median;
    double outer;
  };
  constexpr std::array<Student, 8> kStudents = {{{1, 1.000, 31.821},
                                                 {2, 0.816, 6.965},
                                                 {3, 0.765, 4.541},
                                                 {4, 0.741, 3.747},
                                                 {6, 0.718, 3.143},
                                                 {10, 0.700, 2.764},
                                                 {20, 0.687, 2.528},
                                                 {HUGE_VAL, 0.674, 2.326}}};
  std::vector<double> sizes = spread_sample(noise, kMostValues);
  for (double& size : sizes) size = std::abs(size);
  const double typical = median(sizes);
  if (typical == 0) return;
  const double ratio = quantile(sizes, kOuterShare) / typical;
  const Student nearest = std::ranges::min(kStudents, {}, [&](const Student& student) {
    return std::abs(student.median / student.outer - 1 / ratio);
  });
  squared_knee_ = nearest.freedom * std::pow(typical / nearest.median, 2);
}

}  // namespace shiftbench
