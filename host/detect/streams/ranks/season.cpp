#include "shiftbench/detect/streams/ranks/season.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "shiftbench/detect/streams/ranks/fits.hpp"
#include "shiftbench/detect/streams/ranks/spectrum.hpp"
#include "shiftbench/methods/drift/regression.hpp"

namespace shiftbench::live {
namespace {

/// Calls visit(row, the cosine there, the sine there).
template <class Visit>
void for_each_phase(double frequency, std::size_t rows, Visit visit) {
  const double turn_cosine = std::cos(frequency);
  const double turn_sine = std::sin(frequency);
  double cosine = 1;
  double sine = 0;
  for (std::size_t row = 0; row < rows; ++row) {
    visit(row, cosine, sine);
    const double next_cosine = cosine * turn_cosine - sine * turn_sine;
    sine = sine * turn_cosine + cosine * turn_sine;
    cosine = next_cosine;
  }
}

void add_sinusoid(const Sinusoid& wave, double factor, std::vector<double>& values) {
  for_each_phase(wave.frequency, values.size(), [&](std::size_t row, double cosine, double sine) {
    values[row] += factor * (wave.cosine * cosine + wave.sine * sine);
  });
}

/// Fits a sinusoid beside a line, and moves its frequency by the steps of Gauss and Newton.
Sinusoid fit_sinusoid(std::span<const double> values, double frequency) {
  constexpr int kMostSteps = 6;
  /// In radians over all rows: the longest step, and one that ends the search.
  constexpr double kLongestStep = 2;
  constexpr double kSettledStep = 1e-3;
  constexpr std::size_t kTerms = 5;
  const auto rows = static_cast<double>(values.size());
  Sinusoid wave = {frequency};
  Matrix terms(std::vector<double>(kTerms * values.size()), kTerms);
  for (int step = 0; step < kMostSteps; ++step) {
    // The last term is the derivative by the frequency, of a wave with an amplitude of 1.
    const double angle = std::atan2(wave.sine, wave.cosine);
    const double along_cosine = step == 0 ? 0 : std::sin(angle);
    const double along_sine = step == 0 ? 0 : -std::cos(angle);
    for_each_phase(wave.frequency, values.size(), [&](std::size_t row, double cosine, double sine) {
      const double time = static_cast<double>(row) / rows - 0.5;
      const double derivative = time * (along_cosine * cosine + along_sine * sine);
      std::ranges::copy(std::array{cosine, sine, 1.0, time, derivative},
                        &terms.values[kTerms * row]);
    });
    const std::vector<double> weights = least_squares(terms, values, /*ridge=*/0);
    const double amplitude = std::hypot(weights[0], weights[1]);
    if (amplitude == 0) break;
    const double drift = std::clamp(weights.back() / amplitude, -kLongestStep, kLongestStep);
    // The phase stays as it is at the middle row.
    const auto turned = std::complex(weights[0], weights[1]) * std::polar(1.0, drift / 2);
    wave = {wave.frequency + drift / rows, turned.real(), turned.imag()};
    if (step > 0 && std::abs(drift) < kSettledStep) break;
  }
  return wave;
}

/// A season in the making, with what it leaves of the values.
class SeasonDraft {
 public:
  SeasonDraft(std::span<const double> values, double rounding_error)
      : residuals_(values.begin(), values.end()), rounding_error_(rounding_error) {
    assess();
  }

  const Season& season() const { return season_; }
  double cost() const { return season_.cost; }
  std::span<const double> residuals() const { return residuals_; }

  SeasonDraft with_profile(std::size_t period) const {
    SeasonDraft draft = *this;
    draft.season_.profile.resize(period);
    draft.refit_profile();
    draft.assess();
    return draft;
  }

  /// Whether it is better than a draft with one part less. Many rows must bear that part out, since
  /// a few outliers that happen to lie a period apart would lower the cost too.
  bool improves_on(const SeasonDraft& simpler) const {
    /// In units of ln n. The best of all periods gets about 2 on noise.
    constexpr double kLeastChiSquared = 3;
    if (cost() >= simpler.cost()) return false;
    const std::vector<double> before = simpler.errors();
    std::vector<double> part = errors();
    std::ranges::transform(before, part, part.begin(), std::minus());
    return robust_chi_squared(before, part) >
           kLeastChiSquared * std::log(static_cast<double>(part.size()));
  }

  /// Adds sinusoids for as long as they pay. `spectrum` is that of the residuals.
  void add_sinusoids(const Spectrum& spectrum) {
    constexpr std::size_t kMostSinusoids = 8;
    bool has_grown = add_sinusoid_from(spectrum);
    while (has_grown && season_.sinusoids.size() < kMostSinusoids)
      has_grown = add_sinusoid_from(Spectrum(residuals_));
    if (season_.sinusoids.size() + season_.profile.size() > 1) refit_parts();
  }

 private:
  bool add_sinusoid_from(const Spectrum& spectrum) {
    const double one_cycle = 2 * std::numbers::pi / static_cast<double>(residuals_.size());
    for (const double frequency : spectrum.peak_frequencies()) {
      const Sinusoid wave = fit_sinusoid(residuals_, frequency);
      if (wave.frequency < one_cycle) continue;
      SeasonDraft draft = *this;
      draft.season_.sinusoids.push_back(wave);
      add_sinusoid(wave, -1, draft.residuals_);
      draft.assess();
      if (!draft.improves_on(*this)) continue;
      *this = std::move(draft);
      return true;
    }
    return false;
  }

  /// Each part was fitted while the later ones were still in the residuals.
  void refit_parts() {
    if (season_.sinusoids.empty()) return;
    for (Sinusoid& wave : season_.sinusoids) {
      add_sinusoid(wave, 1, residuals_);
      wave = fit_sinusoid(residuals_, wave.frequency);
      add_sinusoid(wave, -1, residuals_);
    }
    if (!season_.profile.empty()) refit_profile();
    assess();
  }

  void refit_profile() {
    std::vector<double>& profile = season_.profile;
    std::vector<std::size_t> phases(residuals_.size());
    for (std::size_t t = 0; t < phases.size(); ++t) phases[t] = t % profile.size();
    GroupFit fit = fit_groups(residuals_, phases, /*has_slope=*/true);
    const double level =
        std::reduce(fit.levels.begin(), fit.levels.end()) / static_cast<double>(profile.size());
    for (std::size_t phase = 0; phase < profile.size(); ++phase)
      profile[phase] += fit.levels[phase] - level;
    residuals_ = std::move(fit.residuals);
  }

  void assess() {
    /// In units of ln n. Half of it is what the best of all periods gains on noise.
    constexpr double kCostOfPart = 4;
    residuals_ = fit_baseline(residuals_, /*has_slope=*/true).residuals;
    const std::size_t rows = residuals_.size();
    const std::size_t period = season_.profile.size();
    if (period > 0) {
      season_.left_out.resize(rows);
      for (std::size_t phase = 0; phase < period; ++phase) {
        const std::size_t others = (rows - 1 - phase) / period;
        for (std::size_t t = phase; t < rows; t += period)
          season_.left_out[t] = residuals_[t] / static_cast<double>(others);
      }
    }
    const auto parts = static_cast<double>(season_.sinusoids.size() + (period > 0 ? 1 : 0));
    season_.cost = fit_noise(errors(), rounding_error_).cost +
                   kCostOfPart * parts * std::log(static_cast<double>(rows));
  }

  /// The residuals, with each row left out of the mean of its phase.
  std::vector<double> errors() const {
    std::vector<double> all = residuals_;
    for (std::size_t t = 0; t < season_.left_out.size(); ++t) all[t] += season_.left_out[t];
    return all;
  }

  Season season_;
  std::vector<double> residuals_;
  double rounding_error_;
};

}  // namespace

Season Season::of(std::span<const double> values, double rounding_error) {
  const SeasonDraft plain(values, rounding_error);
  const Spectrum spectrum(plain.residuals());
  SeasonDraft smooth = plain;
  smooth.add_sinusoids(spectrum);

  const std::size_t period = spectrum.best_period();
  if (period == 0) return smooth.season();
  SeasonDraft phased = plain.with_profile(period);
  if (!phased.improves_on(plain)) return smooth.season();
  phased.add_sinusoids(Spectrum(phased.residuals()));
  return phased.cost() < smooth.cost() ? phased.season() : smooth.season();
}

void Season::subtract_from(std::vector<double>& values) const {
  for (const Sinusoid& wave : sinusoids) add_sinusoid(wave, -1, values);
  for (std::size_t t = 0; t < left_out.size(); ++t)
    values[t] += left_out[t] - profile[t % profile.size()];
}

double Season::at(std::size_t row) const {
  double value = profile.empty() ? 0 : profile[row % profile.size()];
  for (const auto& [frequency, cosine, sine] : sinusoids) {
    const double phase = frequency * static_cast<double>(row);
    value += cosine * std::cos(phase) + sine * std::sin(phase);
  }
  return value;
}

}  // namespace shiftbench::live
