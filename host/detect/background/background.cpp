#include "shiftbench/detect/background/background.hpp"

#include <algorithm>
#include <numeric>

#include "shiftbench/common/random.hpp"
#include "shiftbench/detect/background/curve.hpp"
#include "shiftbench/detect/background/season.hpp"
#include "shiftbench/detect/background/small_matrix.hpp"
#include "shiftbench/detect/evidence/scale.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/detect/searches/optimistic.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

/// Even steps that are nearer together are a season, such as that of working hours.
constexpr std::size_t kShortestEvenStep = 25;
/// Steps at uneven distances drift out of phase within so many cycles.
constexpr double kMostUnevenCycles = 16;

/// Whether the noise beside a season is a waveform that the sinusoids have missed. Its filter is
/// then long. So is that of a level that drifts under noise, but that one only averages the last
/// rows.
bool has_filter_of_waveform(const MeanFit& fit) {
  constexpr std::size_t kLongestPlainFilter = 12;
  /// The magnitudes of the weights of the last rows add to 1 in an average.
  constexpr double kMostWeightOfAverage = 1.3;
  double weight = 0;
  for (std::size_t lag = 1; lag < fit.filter.size(); ++lag) weight += std::abs(fit.filter[lag]);
  return fit.filter.size() > kLongestPlainFilter && weight > kMostWeightOfAverage;
}

/// Steps can make peaks in the spectrum, if they are many or come at nearly even distances.
bool may_be_steps(const Season& season, const MeanFit& seasonal) {
  const auto rows = static_cast<double>(seasonal.residuals.size());
  const bool has_slow_edges =
      season.sinusoids > 1 && 2 * (season.cycles - 1) * kShortestEvenStep <= rows;
  const bool has_many_steps = static_cast<double>(seasonal.changes.size()) > kMostUnevenCycles;
  return season.cycles <= kMostUnevenCycles || has_slow_edges || has_many_steps;
}

/// Whether steps explain those peaks better than a season does. Steps that are far apart need only
/// fit as well, since that is how people read a slow square wave.
bool are_steps(const MeanFit& plain, const Season& season, const MeanFit& seasonal) {
  /// A frequency, an amplitude and a phase.
  constexpr double kParametersOfSinusoid = 3;
  /// What the best step near a given row gains from noise alone.
  constexpr double kChanceGainOfStep = 4;
  if (plain.is_made_of_lines()) return false;
  const auto rows = static_cast<double>(plain.residuals.size());
  const auto steps = static_cast<double>(plain.changes.size());
  const bool are_far_apart = (steps + 1) * kShortestEvenStep <= rows;
  if (!are_far_apart && season.sinusoids > 2 && season.cycles > kMostUnevenCycles) return false;
  if (plain.bic <
      seasonal.bic + kParametersOfSinusoid * static_cast<double>(season.sinusoids) * std::log(rows))
    return true;
  const double further_steps = steps - static_cast<double>(seasonal.changes.size());
  return plain.has_white_noise() && are_far_apart &&
         rows * std::log(seasonal.variance / plain.variance) > kChanceGainOfStep * further_steps;
}

/// An empty `part` is 0.
std::vector<double> less_part(std::vector<double> values, std::span<const double> part) {
  for (std::size_t t = 0; t < part.size(); ++t) values[t] -= part[t];
  return values;
}

/// Whether the start of a long column shows a waveform already, which spares fitting all of it.
bool starts_with_waveform(const Engine& engine, const Background& background) {
  constexpr std::size_t kExcerpt = 6000;
  if (background.cycles == 0 || background.values.size() < 3 * kExcerpt) return false;
  const MeanFit fit = fit_mean(engine, std::span(background.adjusted).first(kExcerpt),
                               EvidenceScale(kExcerpt, {}).penalty(1));
  return has_filter_of_waveform(fit);
}

void fit_mean_beside(const Season& season, const Engine& engine, RowList shared,
                     Background& background) {
  const std::vector<double>& values = background.values;
  const double penalty = EvidenceScale(values.size(), {}).penalty(1);
  background.fit = fit_mean(engine, background.adjusted, penalty, shared);
  if (season.sinusoids > 0 && may_be_steps(season, background.fit)) {
    MeanFit plain = fit_steps(engine, values, penalty);
    if (are_steps(plain, season, background.fit)) {
      background.cycles = 0;
      background.adjusted = values;
      background.fit = std::move(plain);
    }
  }
  const std::vector<double> curve = curve_instead_of(background.fit, background.adjusted);
  if (curve.empty()) return;
  background.with_curve = std::move(background.adjusted);
  background.adjusted = less_part(background.with_curve, curve);
  background.fit = fit_mean(engine, background.adjusted, penalty, shared);
}

/// A fit has some false changes, and their levels differ a little. Ranks would make much of that
/// where values are tied or crowd at a bound, so uniform noise hides it.
std::vector<double> dithered_innovations(const Background& background) {
  /// The noise's half width in deviations. Without changes it need only hide rounding errors.
  constexpr double kAmongTies = 2;
  constexpr double kAmongChanges = 0.5;
  constexpr double kLeast = 0.01;
  double width = background.fit.changes.empty() ? kLeast : kAmongChanges;
  if (background.has_ties) width = kAmongTies;
  width *= std::sqrt(background.fit.variance);
  std::vector<double> values = background.fit.innovations;
  RandomWords words = {};
  for (std::size_t t = 0; t < values.size(); ++t) {
    if (t % 4 == 0) words = random_words(1, Stream::kTiedRanks, background.column, t);
    values[t] += width * uniform_signed(words[t % 4]);
  }
  return values;
}

/// Whether the fits trace a waveform that the sinusoids have missed. They then need a long filter,
/// or a change in every other cycle.
bool traces_waveform(const Background& background) {
  if (background.cycles == 0) return false;
  const std::size_t changes =
      std::max(background.fit.changes.size(), background.noise_changes.size() / 2);
  return has_filter_of_waveform(background.fit) ||
         2 * static_cast<double>(changes) > background.cycles;
}

void describe_column(const Engine& engine, RowList shared, Background& background) {
  constexpr double kRepeatsOfTies = 0.25;
  constexpr double kRepeatsOfRareEvents = 0.95;
  const std::size_t rows = background.values.size();
  const double repeats = repeated_share(background.values);
  background.has_ties = repeats >= kRepeatsOfTies;
  const Season season = season_of(background.values);
  background.cycles = season.cycles;
  background.adjusted = less_part(background.values, season.values);
  background.is_regular = !starts_with_waveform(engine, background);
  if (!background.is_regular) return;

  fit_mean_beside(season, engine, shared, background);
  background.scores = normal_scores_of(dithered_innovations(background), background.column);
  background.has_noise = !background.is_noiseless() && repeats < kRepeatsOfRareEvents;
  if (!background.has_noise) return;
  background.noise_changes =
      noise_proposals(engine, background.scores, EvidenceScale(rows, {}).penalty(2));
  const NoisePattern pattern = pattern_of_noise(background.scores, background.noise_changes);
  background.is_regular = !traces_waveform(background) && pattern != NoisePattern::kIrregular;
  background.has_bursts = pattern == NoisePattern::kBursts;
}

/// Sets the values alone. They are empty if the column is constant.
Background cleaned_column(const Matrix& series, std::size_t column) {
  constexpr std::size_t kRowsPerChanceSpike = 500;
  constexpr std::size_t kChanceSpikes = 2;
  const Matrix raw(column_of(series, column));
  const Matrix cleaned = without_spikes(raw);
  std::size_t spikes = 0;
  for (std::size_t t = 0; t < raw.values.size(); ++t)
    spikes += raw.values[t] == cleaned.values[t] ? 0 : 1;
  return {.column = column,
          .values = standardised(cleaned).values,
          .has_spikes = spikes > kChanceSpikes + raw.rows() / kRowsPerChanceSpike};
}

/// Where the columns would change their levels together, if their rows were independent.
std::vector<std::size_t> shared_steps(const Engine& engine,
                                      const std::vector<Background>& backgrounds) {
  if (backgrounds.size() < 2) return {};
  const std::size_t rows = backgrounds.front().values.size();
  const std::size_t width = backgrounds.size();
  Matrix scores(std::vector<double>(rows * width), width);
  for (std::size_t c = 0; c < width; ++c) {
    std::vector<double> own = normal_scores_of(backgrounds[c].values, backgrounds[c].column);
    const double deviation = std::sqrt(mean_square_of(under_filter(own, kDifference)) / 2);
    for (double& score : own) score /= deviation;
    set_column(scores, c, own);
  }
  const SearchRule rule = {.penalty = EvidenceScale(rows, {}).penalty(width),
                           .min_segment = shortest_level(rows),
                           .engine = &engine};
  std::vector<std::size_t> steps;
  for (const Change& change : optimistic_changes(LineCost(scores.view(), {}), rule))
    steps.push_back(change.index);
  return steps;
}

}  // namespace

bool Background::wanders() const {
  constexpr double kLeastPhi = 0.8;
  return fit.model.phi > kLeastPhi;
}

Columns all_of(const std::vector<Background>& backgrounds) {
  Columns columns;
  columns.reserve(backgrounds.size());
  for (const Background& background : backgrounds) columns.push_back(&background);
  return columns;
}

std::vector<Columns> groups_of(const Columns& columns, std::size_t widest) {
  const std::size_t count = (columns.size() + widest - 1) / widest;
  std::vector<Columns> groups(count);
  for (std::size_t c = 0; c < columns.size(); ++c)
    groups[c * count / columns.size()].push_back(columns[c]);
  return groups;
}

std::vector<Background> backgrounds_of(Engine& engine, const Matrix& series) {
  std::vector<Background> backgrounds(series.columns);
  engine.for_each(series.columns, [&](Engine& /*own*/, std::size_t c) {
    backgrounds[c] = cleaned_column(series, c);
  });
  std::erase_if(backgrounds,
                [](const Background& background) { return background.values.empty(); });
  const std::vector<std::size_t> shared = shared_steps(engine, backgrounds);
  engine.for_each(backgrounds.size(), [&](Engine& own, std::size_t c) {
    describe_column(own, shared, backgrounds[c]);
  });
  return backgrounds;
}

}  // namespace shiftbench
