// The latest rows of a column, and the season that they show. They outlast an alarm, since a season
// may be longer than a segment, and may itself have raised the alarm.
#pragma once

#include <cstdint>
#include <optional>

#include "shiftbench/detect/streams/ranks/season.hpp"

namespace shiftbench::live {

/// Rows count from the start of the stream, without the skipped ones. Times count those too.
class SeasonalHistory {
 public:
  explicit SeasonalHistory(std::size_t capacity) : capacity_(capacity) {}

  void add(double value);
  /// Lets the season go on by a row that has no value.
  void skip_row();
  /// Notes that the level may differ from this row on.
  void mark_change(std::uint64_t row);
  /// The same for a change that has raised no alarm yet. It replaces the one before.
  void set_suspect(std::optional<std::uint64_t> row) { suspect_ = row; }

  /// The rows since the last search for a season, over the rows that are kept.
  double unsearched_share() const;
  /// `slope` is the latest estimate of the trend, which goes on during gaps.
  void search(double step_cost, double slope);
  /// Forgets the rows before a change if the season has changed with it, and says so.
  bool forget_if_outdated(std::uint64_t segment_start);

  std::size_t rows() const { return values_.size(); }
  std::uint64_t end() const { return first_ + values_.size(); }
  /// The values from a row on.
  std::span<const double> values_from(std::uint64_t row) const {
    return std::span(values_).subspan(row - first_);
  }
  /// The same without their season, and without what the trend rose by in gaps.
  std::span<const double> adjusted_from(std::uint64_t row) const {
    return std::span(adjusted_).subspan(row - first_);
  }
  /// Those that a model should be fitted to. If enough lie before a suspected change, the rest are
  /// left out, or the model could explain that change away.
  std::span<const double> reference_from(std::uint64_t row) const;
  bool has_season() const { return !season_.empty(); }
  /// The marked and the suspected changes within `count` rows, counted from the first of them.
  std::vector<std::size_t> changes_in(std::uint64_t first, std::size_t count) const;

 private:
  void forget_before(std::uint64_t row);
  /// The latest rows at their times. In a gap they follow the season, and nothing else.
  std::vector<double> with_gaps(std::span<const double> latest, const Season& season) const;
  Season season_of(std::span<const double> latest, double rounding_error) const;
  double rise_in_gaps(std::size_t i) const;
  void adopt(Season season);

  std::size_t capacity_;
  std::uint64_t first_ = 0;
  std::uint64_t searched_until_ = 0;
  std::uint64_t next_time_ = 0;
  std::vector<std::uint64_t> times_;
  std::vector<double> values_;
  std::vector<double> adjusted_;
  std::vector<std::uint64_t> changes_;
  std::optional<std::uint64_t> suspect_;
  Season season_;
  /// The time of its row 0.
  std::uint64_t season_start_ = 0;
  double slope_ = 0;
};

}  // namespace shiftbench::live
