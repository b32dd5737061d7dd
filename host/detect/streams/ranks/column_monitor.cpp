#include "shiftbench/detect/streams/ranks/column_monitor.hpp"

#include <algorithm>
#include <cmath>

#include "shiftbench/common/random.hpp"

namespace shiftbench::live {

ColumnMonitor::ColumnMonitor(const MonitorSettings& settings, std::uint32_t column)
    : settings_(settings),
      column_(column),
      model_(settings),
      evidence_(settings.window, 1, settings.threshold) {}

void ColumnMonitor::add(double value) {
  model_.add(value);
  observe(model_.history().end() - 1);
  if (model_.is_refit_due()) refit(/*is_before_alarm=*/false);
}

void ColumnMonitor::refit(bool is_before_alarm) {
  std::optional<std::uint64_t> suspect;
  // That is half way to an alarm, in log likelihood.
  if (statistic() > std::sqrt(settings_.threshold)) suspect = change_point();
  if (model_.refit(suspect, is_before_alarm)) replay();
}

void ColumnMonitor::restart(std::uint64_t change_point) {
  model_.restart(change_point);
  replay();
}

void ColumnMonitor::replay() {
  recipe_ = model_.recipe();
  filter_ = WhiteningFilter(recipe_.dynamics);
  evidence_ = RankEvidence(settings_.window, recipe_.stratum_edges.size() + 1, settings_.threshold,
                           recipe_.dynamics.lasting_share());
  latest_outlier_.reset();
  jump_statistic_ = 0;
  for (std::uint64_t row = model_.first_row(); row < model_.history().end(); ++row) observe(row);
}

void ColumnMonitor::observe(std::uint64_t row) {
  const double adjusted = model_.history().adjusted_from(row).front();
  const std::optional<double> filtered = filter_.add(adjusted);
  jump_statistic_ = 0;
  if (!filtered) return;
  double error = latest_outlier_ ? settled(*filtered, *latest_outlier_) : *filtered;
  latest_outlier_.reset();

  const std::vector<double>& edges = recipe_.stratum_edges;
  const double expected = model_.history().values_from(row).front() - adjusted + filter_.carried();
  const std::size_t stratum = std::ranges::lower_bound(edges, expected) - edges.begin();
  const RankWindow& window = evidence_.window(stratum);
  const double typical = window.median();
  if (!recipe_.dynamics.coefficients.empty() && window.is_outlier(error))
    latest_outlier_ = {error - typical, typical, window.tail_chance(error)};
  if (recipe_.dither > 0) error += recipe_.dither * (random_share(row, Draw::kDither) - 0.5);
  if (std::abs(error - typical) < recipe_.least_error) error = typical;
  evidence_.add(row, error, stratum);
}

// An outlier is a spike, which later values ignore, or a jump, from which they go on. The error
// after it tells which. Where a column follows its past closely, a jump gives only that one large
// error, which no rank can tell from chance, so its size must do that.
double ColumnMonitor::settled(double error, const Outlier& outlier) {
  /// Where errors have heavy tails, jumps add about a quarter to the rate of false alarms.
  constexpr double kWeightOfJumps = 0.05;
  const double error_after_spike = filter_.error_without(error, outlier.excess);
  const double miss_of_spike = std::abs(error_after_spike - outlier.typical_error);
  if (miss_of_spike < std::abs(error - outlier.typical_error)) {
    filter_.remove_spike(outlier.excess);
    return error_after_spike;
  }
  evidence_.count_outlier();
  if (miss_of_spike > std::abs(outlier.excess) / 2)
    jump_statistic_ = kWeightOfJumps / outlier.chance;
  return error;
}

std::uint64_t ColumnMonitor::change_point() const {
  const bool has_jumped = jump_statistic_ > evidence_.statistic();
  return has_jumped ? model_.history().end() - 2 : evidence_.change_point();
}

// A random place in the cell makes the score normal with ties too.
double ColumnMonitor::score_at(std::uint64_t row) const {
  const RankCell cell = evidence_.cell_at(row);
  return normal_score(cell.low + random_share(row, Draw::kPlace) * (cell.high - cell.low));
}

double ColumnMonitor::random_share(std::uint64_t row, Draw draw) const {
  const RandomWords words = random_words(/*seed=*/0, Stream::kRandomScore, row, column_);
  return uniform(words[static_cast<std::size_t>(draw)]);
}

}  // namespace shiftbench::live
