#include "shiftbench/detect/background/whitening.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace shiftbench {

double sum_of_products(std::span<const double> a, std::span<const double> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

double mean_square_of(std::span<const double> values) {
  return sum_of_products(values, values) / static_cast<double>(values.size());
}

std::vector<double> burg_filter(std::span<const double> noise, double least_variance,
                                std::size_t highest_order) {
  constexpr std::size_t kRowsPerCoefficient = 10;
  /// The search ends after so many orders that bring nothing.
  constexpr std::size_t kPatience = 4;
  const auto rows = static_cast<double>(noise.size());
  const std::size_t highest = std::min(highest_order, noise.size() / kRowsPerCoefficient);
  std::vector<double> forward(noise.begin(), noise.end());
  std::vector<double> backward = forward;
  std::vector<double> filter = {1};
  std::vector<double> best = filter;
  double variance = mean_square_of(noise);
  double bic_over_best = 0;
  for (std::size_t order = 1; order <= highest && order < best.size() + kPatience; ++order) {
    if (variance <= least_variance) break;
    const std::span ahead = std::span(forward).subspan(order);
    const std::span behind = std::span(backward).first(ahead.size());
    const double reflection = 2 * sum_of_products(ahead, behind) /
                              (sum_of_products(ahead, ahead) + sum_of_products(behind, behind));
    if (!(std::abs(reflection) < 1)) break;
    for (std::size_t t = 0; t < ahead.size(); ++t) {
      const double before = ahead[t];
      ahead[t] -= reflection * behind[t];
      behind[t] -= reflection * before;
    }
    filter.push_back(0);
    const std::vector<double> mirrored(filter.rbegin(), filter.rend());
    for (std::size_t k = 0; k <= order; ++k) filter[k] -= reflection * mirrored[k];
    variance *= 1 - reflection * reflection;
    bic_over_best += rows * std::log(1 - reflection * reflection) + std::log(rows);
    if (bic_over_best >= 0) continue;
    best = filter;
    bic_over_best = 0;
  }
  return best;
}

std::vector<double> under_filter(std::span<const double> values, std::span<const double> filter) {
  std::vector<double> filtered(values.size());
  for (std::size_t k = 0; k < filter.size(); ++k) {
    const std::size_t lag = std::min(k, values.size());
    for (std::size_t t = 0; t < lag; ++t) filtered[t] += filter[k] * values[0];
    for (std::size_t t = lag; t < values.size(); ++t) filtered[t] += filter[k] * values[t - lag];
  }
  return filtered;
}

std::vector<double> block_means_of(std::span<const double> values, std::size_t block) {
  std::vector<double> means(values.size() / block);
  for (std::size_t i = 0; i < means.size(); ++i) {
    const std::span part = values.subspan(i * block, block);
    means[i] = std::reduce(part.begin(), part.end()) / static_cast<double>(block);
  }
  return means;
}

}  // namespace shiftbench
