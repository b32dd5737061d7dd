#include "shiftbench/detect/background/season.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <complex>
#include <numbers>
#include <numeric>
#include <unsupported/Eigen/FFT>

#include "shiftbench/core/statistics.hpp"
#include "shiftbench/detect/background/whitening.hpp"
#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;

/// The points exp(i frequency t) for t = 0, 1, 2 and so on.
class Phasor {
 public:
  explicit Phasor(double frequency) : cos_(std::cos(frequency)), sin_(std::sin(frequency)) {}

  std::complex<double> next() {
    const std::complex<double> now = point_;
    // The product of std::complex would test for infinities at every step.
    point_ = {now.real() * cos_ - now.imag() * sin_, now.real() * sin_ + now.imag() * cos_};
    return now;
  }

 private:
  double cos_;
  double sin_;
  std::complex<double> point_ = 1;
};

/// The differences of a column less their mean, times a Hann window whose weights have mean 1.
std::vector<double> tapered_steps(std::span<const double> column) {
  const std::size_t count = column.size() - 1;
  std::vector<double> weights(count);
  std::vector<double> steps(count);
  Phasor turn(kFullTurn / static_cast<double>(count));
  double sum = 0;
  for (std::size_t t = 0; t < count; ++t) {
    weights[t] = 1 - turn.next().real();
    steps[t] = column[t + 1] - column[t];
    sum += weights[t] * steps[t];
  }
  const double mean = sum / static_cast<double>(count);
  for (std::size_t t = 0; t < count; ++t) steps[t] = weights[t] * (steps[t] - mean);
  return steps;
}

/// From frequency 0 to half a turn a row, of values that are padded to a power of 2.
std::vector<double> periodogram_of(std::vector<double> values) {
  values.resize(std::bit_ceil(values.size()));
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<std::complex<double>> transform;
  fft.fwd(transform, values);
  std::vector<double> powers;
  powers.reserve(transform.size());
  for (const std::complex<double> value : transform)
    powers.push_back(value.real() * value.real() + value.imag() * value.imag());
  return powers;
}

/// The median power in a band of bins. Near frequency 0 the differences of stationary noise rise as
/// the square of the frequency, and the floor follows them where they do.
class SpectralFloor {
 public:
  SpectralFloor(std::span<const double> powers, RowRange bins)
      : middle_(static_cast<double>(bins.first + bins.end) / 2) {
    /// Between the halves of the lowest band. It is 1 for a random walk, and 9 for white noise.
    constexpr double kLeastRise = 3;
    const std::span band = powers.subspan(bins.first, bins.size());
    const auto median_of = [](std::span<const double> part) {
      return median({part.begin(), part.end()});
    };
    median_ = median_of(band);
    rises_ = bins.first == 0 && median_of(band.last(band.size() / 2)) >
                                    kLeastRise * median_of(band.first(band.size() / 2));
  }

  double at(std::size_t bin) const {
    return rises_ ? median_ * std::pow(static_cast<double>(bin) / middle_, 2) : median_;
  }

 private:
  double middle_;
  double median_ = 0;
  bool rises_ = false;
};

struct SpectralPeak {
  double frequency = 0;
  /// Its power over the median power around it.
  double prominence = 0;
};

/// The most prominent first. `count` is that of the values before they were padded.
std::vector<SpectralPeak> spectral_peaks(const std::vector<double>& powers, std::size_t count) {
  /// With fewer cycles, a season cannot be told from a few changes.
  constexpr double kLeastCycles = 3;
  constexpr std::size_t kNarrowestBand = 16;
  constexpr std::size_t kWidestBand = 512;
  /// Noise passes with a chance of about exp(-8), were the median exact.
  constexpr double kLogOdds = 8;
  const std::size_t last = powers.size() - 1;
  const double bins_per_cycle = 2 * static_cast<double>(last) / static_cast<double>(count);
  const auto lobe = static_cast<std::size_t>(std::ceil(2 * bins_per_cycle));
  const double least_prominence =
      (std::log(static_cast<double>(last)) + kLogOdds) / std::numbers::ln2;
  // The periodogram is mirrored at its last bin.
  const auto power_at = [&](std::size_t bin) { return powers[bin > last ? 2 * last - bin : bin]; };

  std::vector<SpectralPeak> peaks;
  for (auto first = static_cast<std::size_t>(kLeastCycles * bins_per_cycle); first <= last;) {
    const std::size_t width = std::clamp(first / 4, kNarrowestBand, kWidestBand);
    const std::size_t end = std::min(first + width, last + 1);
    const SpectralFloor floor(powers,
                              {first - std::min(first, width), std::min(end + width, last + 1)});
    for (std::size_t bin = first; bin < end; ++bin) {
      const double background = floor.at(bin);
      if (powers[bin] <= least_prominence * background) continue;
      bool is_summit = true;
      for (std::size_t near = bin - lobe; near <= bin + lobe; ++near)
        is_summit = is_summit && power_at(near) <= powers[bin];
      if (!is_summit) continue;
      // A parabola through the logarithms of three bins finds the summit between them.
      const double left = std::log(powers[bin] / power_at(bin - 1));
      const double right = std::log(powers[bin] / power_at(bin + 1));
      const double shift = (left - right) / (2 * (left + right));
      const double place = static_cast<double>(bin) + (std::isfinite(shift) ? shift : 0);
      peaks.push_back(
          {std::numbers::pi * place / static_cast<double>(last), powers[bin] / background});
    }
    first = end;
  }
  std::ranges::sort(peaks, std::greater(), &SpectralPeak::prominence);
  return peaks;
}

/// The column holds the real part of amplitude exp(i frequency t).
struct Sinusoid {
  double frequency = 0;
  std::complex<double> amplitude;
};

/// Takes one step of Newton's method towards the frequency of most power, from a near one.
Sinusoid sinusoid_near(double frequency, const std::vector<double>& steps) {
  const auto count = static_cast<double>(steps.size());
  const double middle = count / 2;
  // The transform, and its moments in the time from the middle row.
  std::array<std::complex<double>, 3> moments;
  Phasor turn(-frequency);
  double time = -middle;
  for (const double step : steps) {
    const std::complex<double> term = step * turn.next();
    moments[0] += term;
    moments[1] += time * term;
    moments[2] += time * time * term;
    time += 1;
  }
  const double slope = (moments[1] * std::conj(moments[0])).imag();
  const double curvature = (moments[2] * std::conj(moments[0])).real() - std::norm(moments[1]);
  // At half a turn a row, the sinusoid and its mirror image are one.
  const bool is_alternating = (std::numbers::pi - frequency) * count < 1;
  const double shift = is_alternating ? 0 : std::clamp(slope / curvature, -1 / count, 1 / count);

  const std::complex<double> i(0, 1);
  const std::complex<double> transform =
      (moments[0] - i * shift * moments[1] - shift * shift / 2 * moments[2]) *
      std::polar(1.0, -shift * middle);
  const std::complex<double> of_steps = transform * (is_alternating ? 1.0 : 2.0) / count;
  return {frequency + shift, of_steps / (std::polar(1.0, frequency + shift) - 1.0)};
}

}  // namespace

Season season_of(std::span<const double> column) {
  constexpr std::size_t kLeastRows = 32;
  /// A waveform with more harmonics is left to the search for waveforms.
  constexpr std::size_t kMostSinusoids = 24;
  if (column.size() < kLeastRows) return {};
  const std::vector<double> steps = tapered_steps(column);
  std::vector<SpectralPeak> peaks = spectral_peaks(periodogram_of(steps), steps.size());
  if (peaks.empty()) return {};
  peaks.resize(std::min(peaks.size(), kMostSinusoids));

  Season season = {std::vector<double>(column.size()), peaks.size()};
  const double slowest = std::ranges::min(peaks, {}, &SpectralPeak::frequency).frequency;
  season.cycles = slowest * static_cast<double>(column.size()) / kFullTurn;
  for (const SpectralPeak& peak : peaks) {
    const auto [frequency, amplitude] = sinusoid_near(peak.frequency, steps);
    if (!std::isfinite(std::abs(amplitude))) continue;
    Phasor turn(frequency);
    for (double& value : season.values) {
      const std::complex<double> point = turn.next();
      value += amplitude.real() * point.real() - amplitude.imag() * point.imag();
    }
  }
  // The rounding errors of an exact trend have a period too.
  return mean_square_of(season.values) > least_noise_variance(column.size()) ? season : Season();
}

}  // namespace shiftbench
