// Filters that turn autocorrelated noise into white noise. Under a filter, x[t] becomes the sum of
// filter[k] x[t - k], where the first entry is 1.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace shiftbench {

/// The filter that leaves the steps from row to row.
inline constexpr std::array kDifference = {1.0, -1.0};

/// The least variance of noise that running sums over so many standardised rows can resolve.
inline double least_noise_variance(std::size_t rows) {
  constexpr double kRoundingPerRow = 1e-14;
  return kRoundingPerRow * static_cast<double>(rows);
}

/// Over the length of `a`.
double sum_of_products(std::span<const double> a, std::span<const double> b);
double mean_square_of(std::span<const double> values);

/// By Burg's (1967) method, with the order chosen by the Bayesian information criterion. The noise
/// is centred on 0, and what is left of it counts as white once it has `least_variance`.
std::vector<double> burg_filter(std::span<const double> noise, double least_variance,
                                std::size_t highest_order = 16);

/// The values before the first row are taken to equal it.
std::vector<double> under_filter(std::span<const double> values, std::span<const double> filter);

/// The means of so many rows each. The rows that are left over are dropped.
std::vector<double> block_means_of(std::span<const double> values, std::size_t block);

}  // namespace shiftbench
