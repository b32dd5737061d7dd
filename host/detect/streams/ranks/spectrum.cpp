#include "shiftbench/detect/streams/ranks/spectrum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace shiftbench::live {
namespace {

using Complex = std::complex<double>;

/// Without the checks for infinities that the operator makes.
Complex plain_product(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// exp(-2 pi i k / size) for k below size / 2.
std::vector<Complex> roots_of_unity(std::size_t size) {
  const Complex turn = std::polar(1.0, -2 * std::numbers::pi / static_cast<double>(size));
  std::vector<Complex> roots(size / 2, 1);
  for (std::size_t k = 1; k < roots.size(); ++k) roots[k] = plain_product(roots[k - 1], turn);
  return roots;
}

/// The discrete Fourier transform of real values that are padded with zeros to `size`, which is a
/// power of 2, for frequencies below pi. Pairs of values go through Stockham's algorithm as complex
/// numbers, and the transforms of the even and the odd values are then taken apart.
std::vector<Complex> real_transform(std::span<const double> values, std::size_t size) {
  const std::size_t half = size / 2;
  const std::vector<Complex> roots = roots_of_unity(size);
  std::vector<Complex> from(half);
  std::vector<Complex> to(half);
  for (std::size_t t = 0; t < values.size(); ++t)
    from[t / 2] += t % 2 == 0 ? Complex(values[t], 0) : Complex(0, values[t]);
  for (std::size_t stride = 1; stride < half; stride *= 2) {
    for (std::size_t first = 0; first < half / 2; first += stride) {
      const Complex root = roots[2 * first];
      for (std::size_t i = first; i < first + stride; ++i) {
        to[first + i] = from[i] + from[i + half / 2];
        to[first + i + stride] = plain_product(from[i] - from[i + half / 2], root);
      }
    }
    from.swap(to);
  }
  for (std::size_t k = 0; k < half; ++k) {
    const Complex mirrored = std::conj(from[k == 0 ? 0 : half - k]);
    const Complex odd = plain_product(from[k] - mirrored, {0, -1});
    to[k] = (from[k] + mirrored + plain_product(odd, roots[k])) / 2.0;
  }
  return to;
}

void scale_to_mean_of_one(std::vector<double>& power) {
  const double mean = std::reduce(power.begin(), power.end()) / static_cast<double>(power.size());
  if (mean == 0) return;
  for (double& value : power) value /= mean;
}

}  // namespace

// Padding to twice the length keeps the autocovariances from wrapping round.
Spectrum::Spectrum(std::span<const double> residuals) : rows_(residuals.size()) {
  const std::size_t size = std::bit_ceil(2 * rows_);
  for (const Complex value : real_transform(residuals, size))
    power_.push_back(value.real() * value.real() + value.imag() * value.imag());
  scale_to_mean_of_one(power_);

  const std::vector<Complex> roots = roots_of_unity(size);
  double correlation = 0;
  for (std::size_t k = 0; k < power_.size(); ++k) correlation += power_[k] * roots[k].real();
  correlation /= static_cast<double>(power_.size());
  for (std::size_t k = 0; k < power_.size(); ++k)
    whitened_.push_back(power_[k] * (1 + correlation * (correlation - 2 * roots[k].real())));
  scale_to_mean_of_one(whitened_);
}

std::vector<double> Spectrum::peak_frequencies() const {
  // The tallest of white noise's n ordinates is near ln n.
  constexpr double kLeastHeightOverNoise = 1.4;
  const double least_height = kLeastHeightOverNoise * std::log(static_cast<double>(rows_));
  const auto one_cycle = static_cast<std::ptrdiff_t>(2 * power_.size() / rows_);
  std::vector<double> frequencies;
  for (const std::vector<double>* power : {&power_, &whitened_}) {
    const auto peak = std::max_element(power->begin() + one_cycle, power->end());
    const double frequency = std::numbers::pi * static_cast<double>(peak - power->begin()) /
                             static_cast<double>(power->size());
    const bool is_new = frequencies.empty() || frequencies.back() != frequency;
    if (*peak > least_height && is_new) frequencies.push_back(frequency);
  }
  return frequencies;
}

// Beyond what noise gives them, the means of p phases explain 2 p times the sum of the
// autocorrelations at the multiples of p, in units of the variance.
std::size_t Spectrum::best_period() const {
  constexpr std::size_t kLeastCycles = 3;
  const std::vector<Complex> covariances = real_transform(whitened_, 2 * whitened_.size());
  const double variance = covariances[0].real();
  std::size_t best = 0;
  double best_gain = std::log(static_cast<double>(rows_)) * variance;
  for (std::size_t period = 2; period <= rows_ / kLeastCycles; ++period) {
    double sum = 0;
    for (std::size_t lag = period; lag < rows_; lag += period) sum += covariances[lag].real();
    // Akaike's criterion charges each phase as much again as noise gives it.
    const double gain = static_cast<double>(period) * (2 * sum - variance);
    if (gain <= best_gain) continue;
    best_gain = gain;
    best = period;
  }
  return best;
}

}  // namespace shiftbench::live
