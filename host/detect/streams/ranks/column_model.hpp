// Keeps the model of a column up to date: its season, its dynamics and the shape of its errors.
//
// The season and the lasting dynamics are fitted to the latest rows, across alarms, whenever a
// quarter of those rows is new. A false alarm then costs nothing that has been learnt. The rows
// since the last alarm get dynamics of their own only if those fit them clearly better.
#pragma once

#include "shiftbench/detect/streams/ranks/dynamics.hpp"
#include "shiftbench/detect/streams/ranks/history.hpp"

namespace shiftbench::live {

/// The rows of a segment at which its model is first chosen. No alarm may come before.
inline constexpr std::size_t kWarmUpRows = 16;

struct MonitorSettings {
  /// The rows that errors are ranked among and dynamics fitted to, and those that show a season.
  std::size_t window = 0;
  std::size_t history = 0;
  /// That of the stream's statistic.
  double threshold = 0;
  /// What a step must take off the BIC to be believed.
  double step_cost = 0;
};

/// How the values of a segment become errors that can be ranked.
struct ErrorRecipe {
  Dynamics dynamics;
  /// Smaller differences between errors come from rounding.
  double least_error = 0;
  double dither = 0;
  std::vector<double> stratum_edges;
};

class ColumnModel {
 public:
  explicit ColumnModel(const MonitorSettings& settings)
      : settings_(settings), history_(settings.history) {}

  void add(double value) { history_.add(value); }
  void skip_row() { history_.skip_row(); }
  bool is_refit_due() const;
  /// `suspect` is the row of a change that may be about to raise its alarm. Before an alarm, fewer
  /// new rows are enough for a new fit. Returns whether the errors of the segment have changed.
  bool refit(std::optional<std::uint64_t> suspect, bool is_before_alarm);
  /// Starts a segment at the next row.
  void restart(std::uint64_t change_point);

  const SeasonalHistory& history() const { return history_; }
  /// The first row of the segment that is still in the window.
  std::uint64_t first_row() const { return std::max(segment_start_, window_start()); }
  ErrorRecipe recipe() const;

 private:
  double usual_new_share() const;
  Dynamics dynamics_from(std::uint64_t row, double least_deviation) const;
  void fit_lasting();
  Dynamics better_dynamics() const;
  std::uint64_t window_start() const;
  bool is_plain() const { return dynamics_.is_white() && !history_.has_season(); }
  double rounding_error_from(std::uint64_t row) const;

  MonitorSettings settings_;
  SeasonalHistory history_;
  std::uint64_t segment_start_ = 0;
  std::uint64_t next_choice_ = kWarmUpRows;
  Dynamics lasting_;
  double resolution_ = 0;
  bool is_heteroscedastic_ = false;
  /// Those in use.
  Dynamics dynamics_;
};

}  // namespace shiftbench::live
