#include "shiftbench/detect/adapters/calibration.hpp"

#include <numeric>

#include "shiftbench/common/random.hpp"
#include "shiftbench/core/statistics.hpp"
#include "shiftbench/detect/background/without_levels.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/methods/drift/regression.hpp"
#include "shiftbench/metrics/peaks.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

/// Rows like `background` in which nothing changes: each column's autoregression, driven by its
/// resampled residuals.
Matrix surrogate_of(const Matrix& background, std::size_t length, std::uint64_t seed) {
  constexpr std::size_t kHighestOrder = 8;
  constexpr std::size_t kRowsPerCoefficient = 20;
  constexpr std::size_t kBurnIn = 500;
  const std::size_t order = std::min(kHighestOrder, background.rows() / kRowsPerCoefficient);
  Matrix surrogate(std::vector<double>(length * background.columns), background.columns);
  for (std::size_t c = 0; c < background.columns; ++c) {
    const std::vector<double> column = column_of(background, c);
    const Autoregression model = order > 0 ? Autoregression::fit(column, order) : Autoregression();
    std::vector<double> noise(kBurnIn + length);
    for (std::size_t t = 0; t < noise.size(); ++t) {
      // All columns draw the same row, which keeps their correlation.
      const RandomWords words = random_words(seed, Stream::kSurrogates, t, 0);
      const std::size_t drawn = order + uniform_below(words[0], column.size() - order);
      noise[t] = model.residual(&column[drawn]);
    }
    model.stabilised().colour(noise);
    for (std::size_t t = 0; t < length; ++t)
      surrogate.values[t * surrogate.columns + c] = noise[kBurnIn + t];
  }
  return surrogate;
}

std::size_t rows_to_simulate(const RowScore& score, double false_alarm_rate) {
  constexpr double kWantedAlarms = 40;
  constexpr double kLeastRows = 5000;
  const double scored_rows =
      std::min(std::max(kWantedAlarms / false_alarm_rate, kLeastRows), score.most_simulated);
  return static_cast<std::size_t>(scored_rows) + 2 * score.window + score.gap;
}

/// The height that `allowed` of some peaks exceed. `heights` decrease.
double height_exceeded_by(const std::vector<double>& heights, double allowed) {
  constexpr std::size_t kTailPeaks = 30;
  const std::size_t wanted_rank = std::max(static_cast<std::size_t>(allowed), kTailPeaks);
  const std::size_t rank = std::min(wanted_rank, heights.size() - 1);
  const auto taller = static_cast<double>(rank);
  if (allowed >= taller) return heights[rank];
  // Too few peaks would pass to be counted, so an exponential tail is fitted to the tallest.
  const double mean_excess =
      std::accumulate(heights.data(), &heights[rank], 0.0) / taller - heights[rank];
  return heights[rank] + mean_excess * std::log(taller / allowed);
}

}  // namespace

ThresholdedScore::ThresholdedScore(Engine& engine, RowScore score, const Matrix& series,
                                   const CalibrationOptions& options)
    : score_(std::move(score)) {
  Matrix background = without_levels(series);
  set_units(without_spikes(series), without_spikes(background));
  for (std::size_t i = 0; i < background.values.size(); ++i)
    background.values[i] /= units_[i % background.columns];
  const std::size_t length = rows_to_simulate(score_, options.false_alarm_rate);
  const Matrix surrogate = surrogate_of(background, length, options.seed);
  set_threshold(trace_in_units(engine, surrogate).values, options);
}

void ThresholdedScore::set_units(const Matrix& series, const Matrix& background) {
  /// A series without noise still needs a unit.
  constexpr double kLeastNoiseOverRange = 1e-6;
  for (std::size_t c = 0; c < series.columns; ++c) {
    const std::vector<double> column = column_of(series, c);
    const std::vector<double> rest = column_of(background, c);
    const double range = std::ranges::max(column) - std::ranges::min(column);
    const double squares = std::inner_product(rest.begin(), rest.end(), rest.begin(), 0.0);
    const double noise = std::sqrt(squares / static_cast<double>(rest.size()));
    const double unit =
        score_.unit == ScoreUnit::kRange ? range : std::max(noise, kLeastNoiseOverRange * range);
    origins_.push_back(median(column));
    units_.push_back(range == 0 ? 1 : unit);
  }
}

void ThresholdedScore::set_threshold(const std::vector<double>& simulated,
                                     const MethodOptions& options) {
  std::vector<double> heights;
  for (const std::size_t peak : tallest_peaks(simulated, simulated.size(), score_.gap))
    heights.push_back(simulated[peak]);
  typical_ = median(simulated);
  threshold_ = typical_;
  if (heights.empty()) return;
  // Peaks keep a gap, so no threshold gives every rate, and the lowest ones lie below the median.
  const double allowed = std::min(options.false_alarm_rate * static_cast<double>(simulated.size()),
                                  static_cast<double>(heights.size()) / 2);
  threshold_ += options.strictness * (height_exceeded_by(heights, allowed) - typical_);
}

Matrix ThresholdedScore::in_units(Matrix series) const {
  /// Keeps a wild outlier from overflowing a score.
  constexpr double kMostUnits = 1e9;
  for (std::size_t i = 0; i < series.values.size(); ++i) {
    const std::size_t c = i % series.columns;
    const double value = (series.values[i] - origins_[c]) / units_[c];
    series.values[i] = std::clamp(value, -kMostUnits, kMostUnits);
  }
  return series;
}

ScoreTrace ThresholdedScore::trace(Engine& engine, const Matrix& series) const {
  return trace_in_units(engine, in_units(series));
}

ScoreTrace ThresholdedScore::trace_in_units(Engine& engine, const Matrix& rows) const {
  if (score_.trace) return score_.trace(engine, rows);
  const std::unique_ptr<ChangeStream> fed = stream(engine);
  std::vector<IndexedScore> scores = fed->update(engine, rows.view()).scores;
  std::ranges::copy(fed->finish().scores, std::back_inserter(scores));
  ScoreTrace all = {.first_row = scores.empty() ? 0 : scores.front().index};
  for (const IndexedScore& score : scores) all.values.push_back(score.value);
  return all;
}

Changes ThresholdedScore::changes(const ScoreTrace& trace) const {
  Changes found;
  const std::vector<double>& scores = trace.values;
  for (const std::size_t peak : tallest_peaks(scores, scores.size(), score_.gap, threshold_)) {
    const double strength = strength_of(scores[peak]);
    if (strength > 1) found.push_back({trace.first_row + peak, strength});
  }
  std::ranges::sort(found, {}, &Change::index);
  return found;
}

double ThresholdedScore::strength_of(double score) const {
  constexpr double kRoundingError = 1e-6;
  if (threshold_ > typical_) return (score - typical_) / (threshold_ - typical_);
  // The simulated score was flat, so any rise beyond rounding is a change.
  return score > threshold_ + kRoundingError ? HUGE_VAL : 0;
}

}  // namespace shiftbench
