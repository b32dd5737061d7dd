#include "shiftbench/detect/streams/ranks/column_model.hpp"

#include <algorithm>
#include <cmath>

#include "shiftbench/detect/streams/ranks/errors.hpp"
#include "shiftbench/detect/streams/ranks/fits.hpp"

namespace shiftbench::live {
namespace {

/// Errors count as equal up to this many rounding errors of the values.
constexpr double kRoundingErrorsInLeast = 10;

}  // namespace

double ColumnModel::usual_new_share() const {
  constexpr double kWhileLearning = 0.25;
  constexpr double kOnceFull = 0.4;
  return history_.end() > 2 * settings_.history ? kOnceFull : kWhileLearning;
}

bool ColumnModel::is_refit_due() const {
  if (history_.end() < segment_start_ + kWarmUpRows) return false;
  return history_.end() >= next_choice_ || history_.unsearched_share() >= usual_new_share();
}

// The rows up to the alarm are left out, since they may hold some of both segments.
void ColumnModel::restart(std::uint64_t change_point) {
  history_.mark_change(change_point);
  segment_start_ = history_.end();
  next_choice_ = segment_start_ + kWarmUpRows;
}

std::uint64_t ColumnModel::window_start() const {
  return history_.end() - std::min(history_.rows(), settings_.window);
}

double ColumnModel::rounding_error_from(std::uint64_t row) const {
  return rounding_error_of(winsorised(history_.values_from(row)));
}

bool ColumnModel::refit(std::optional<std::uint64_t> suspect, bool is_before_alarm) {
  constexpr double kNewShareBeforeAlarm = 0.04;
  const std::uint64_t end = history_.end();
  const bool is_fit_due =
      history_.unsearched_share() >= (is_before_alarm ? kNewShareBeforeAlarm : usual_new_share());
  history_.set_suspect(suspect);
  const bool was_plain = is_plain();
  if (is_fit_due) history_.search(settings_.step_cost, lasting_.slope);
  const bool has_forgotten = history_.forget_if_outdated(segment_start_);
  if (is_fit_due || has_forgotten) fit_lasting();
  const bool is_own_fit_new = first_row() > window_start() || !(is_fit_due || has_forgotten);
  dynamics_ = is_own_fit_new ? better_dynamics() : lasting_;
  next_choice_ = end + (end - segment_start_) / 2;
  return !(was_plain && is_plain());
}

Dynamics ColumnModel::dynamics_from(std::uint64_t row, double least_deviation) const {
  const std::span<const double> reference = history_.reference_from(row);
  return Dynamics::of(reference, history_.changes_in(row, reference.size()), settings_.step_cost,
                      least_deviation);
}

void ColumnModel::fit_lasting() {
  const std::uint64_t first = window_start();
  const std::span<const double> values = history_.values_from(first);
  const std::span<const double> adjusted = history_.adjusted_from(first);
  const double rounding_error = rounding_error_from(first);
  lasting_ = dynamics_from(first, rounding_error);
  resolution_ = resolution_of(values, kRoundingErrorsInLeast * rounding_error);
  const bool predicts = history_.has_season() || !lasting_.coefficients.empty();
  is_heteroscedastic_ = predicts && Predictions(lasting_, values, adjusted).is_heteroscedastic();
}

Dynamics ColumnModel::better_dynamics() const {
  const std::uint64_t first = first_row();
  const std::span<const double> adjusted = history_.reference_from(first);
  // No fit counts as closer than the readings' rounding. A stretch in which coarse readings stay
  // the same would otherwise outweigh all that came before.
  const double least_deviation = std::max(rounding_error_from(first), resolution_ / std::sqrt(12));
  const Dynamics own = dynamics_from(first, least_deviation);
  const double needed_gain = std::log(static_cast<double>(adjusted.size()));
  return own.cost + needed_gain < lasting_.cost_of(adjusted, least_deviation) ? own : lasting_;
}

ErrorRecipe ColumnModel::recipe() const {
  const std::uint64_t first = first_row();
  if (is_plain() || history_.end() - first < kWarmUpRows) return {dynamics_};
  const std::span<const double> values = history_.values_from(first);
  const Predictions predictions(dynamics_, values, history_.adjusted_from(first));
  const double least_error = kRoundingErrorsInLeast * rounding_error_from(first);
  const double deviation = predictions.deviation();
  ErrorRecipe recipe = {dynamics_, least_error, dither_width(values, deviation, least_error)};
  // The errors of coarse readings are skewed one way or the other, by what is expected.
  const bool is_coarse = recipe.dither > 2 * deviation;
  if (deviation > least_error && (is_heteroscedastic_ || is_coarse))
    recipe.stratum_edges = predictions.stratum_edges();
  return recipe;
}

}  // namespace shiftbench::live
