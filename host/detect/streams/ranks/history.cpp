#include "shiftbench/detect/streams/ranks/history.hpp"

#include <algorithm>
#include <cmath>

#include "shiftbench/detect/streams/ranks/fits.hpp"

namespace shiftbench::live {
namespace {

/// Three weeks of days.
constexpr std::size_t kLeastRowsForSeason = 21;

}  // namespace

void SeasonalHistory::add(double value) {
  times_.push_back(next_time_++);
  const double seasonal_part = season_.at(times_.back() - season_start_);
  adjusted_.push_back(value - seasonal_part - rise_in_gaps(values_.size()));
  values_.push_back(value);
}

double SeasonalHistory::rise_in_gaps(std::size_t i) const {
  return slope_ * static_cast<double>(times_[i] - times_.front() - i);
}

// Gaps take at most half of the history, which bounds its memory.
void SeasonalHistory::skip_row() {
  if (!times_.empty() && next_time_ - times_.front() < 2 * times_.size()) ++next_time_;
}

std::vector<double> SeasonalHistory::with_gaps(std::span<const double> latest,
                                               const Season& season) const {
  const std::span<const std::uint64_t> times = std::span(times_).last(latest.size());
  std::vector<double> filled = {latest.front()};
  for (std::size_t i = 1; i < latest.size(); ++i) {
    for (std::uint64_t time = times[i - 1] + 1; time < times[i]; ++time) {
      const std::size_t row = time - season_start_;
      filled.push_back(filled.back() + (season.at(row) - season.at(row - 1)));
    }
    filled.push_back(latest[i]);
  }
  return filled;
}

Season SeasonalHistory::season_of(std::span<const double> latest, double rounding_error) const {
  return Season::of(with_gaps(latest, season_), rounding_error);
}

void SeasonalHistory::mark_change(std::uint64_t row) {
  if (row > (changes_.empty() ? first_ : changes_.back())) changes_.push_back(row);
}

double SeasonalHistory::unsearched_share() const {
  return static_cast<double>(end() - searched_until_) / static_cast<double>(values_.size());
}

void SeasonalHistory::forget_before(std::uint64_t row) {
  const auto count = static_cast<std::ptrdiff_t>(row - first_);
  values_.erase(values_.begin(), values_.begin() + count);
  times_.erase(times_.begin(), times_.begin() + count);
  adjusted_.erase(adjusted_.begin(), adjusted_.begin() + count);
  std::erase_if(changes_, [&](std::uint64_t change) { return change <= row; });
  first_ = row;
}

std::span<const double> SeasonalHistory::reference_from(std::uint64_t row) const {
  constexpr std::size_t kLeastRows = 256;
  constexpr std::size_t kLeastRowsPerLaterRow = 4;
  const std::span<const double> all = adjusted_from(row);
  const std::size_t before = std::max(suspect_.value_or(row), row) - row;
  const bool is_enough =
      before >= kLeastRows && before >= kLeastRowsPerLaterRow * (all.size() - before);
  return is_enough ? all.first(before) : all;
}

std::vector<std::size_t> SeasonalHistory::changes_in(std::uint64_t first, std::size_t count) const {
  std::vector<std::size_t> inside;
  const auto take = [&](std::uint64_t change) {
    if (change > first && change < first + count) inside.push_back(change - first);
  };
  std::ranges::for_each(changes_, take);
  if (suspect_ && (changes_.empty() || *suspect_ > changes_.back())) take(*suspect_);
  return inside;
}

// An alarm may have been a step, or part of a season that was not known yet. Both are tried.
void SeasonalHistory::search(double step_cost, double slope) {
  slope_ = slope;
  if (values_.size() < kLeastRowsForSeason) return adopt({});
  if (values_.size() > capacity_) forget_before(end() - capacity_);
  const std::vector<double> values = winsorised(values_);
  const double rounding_error = rounding_error_of(values);
  Season best = season_of(values, rounding_error);
  if (changes_.empty() && !suspect_) return adopt(std::move(best));

  const std::vector<double> adjusted = winsorised(adjusted_);
  const std::vector<std::size_t> steps =
      worthwhile_steps(adjusted, changes_in(first_, rows()), step_cost);
  if (!steps.empty()) {
    const std::vector<std::size_t> segments = segments_between(steps, values.size());
    const GroupFit fit = fit_groups(adjusted, segments, /*has_slope=*/true);
    std::vector<double> levelled = values_;
    for (std::size_t t = 0; t < levelled.size(); ++t) levelled[t] -= fit.levels[segments[t]];
    Season stepped = season_of(winsorised(levelled), rounding_error);
    const double cost = stepped.cost + step_cost * static_cast<double>(steps.size());
    if (cost < best.cost) best = std::move(stepped);
  }
  adopt(std::move(best));
}

bool SeasonalHistory::forget_if_outdated(std::uint64_t segment_start) {
  /// In units of ln n. Chance alone should not cost a season that took long to learn.
  constexpr double kNeededGain = 4;
  if (!has_season() || segment_start <= first_) return false;
  if (end() - segment_start < kLeastRowsForSeason) return false;
  const std::vector<double> values = winsorised(values_from(segment_start));
  const double rounding_error = rounding_error_of(values);
  const std::vector<double> adjusted = winsorised(adjusted_from(segment_start));
  const GroupFit rest = fit_baseline(with_gaps(adjusted, {}), /*has_slope=*/true);
  const double needed = kNeededGain * std::log(static_cast<double>(values.size()));
  Season own = season_of(values, rounding_error);
  if (own.cost + needed >= fit_noise(rest.residuals, rounding_error).cost) return false;
  forget_before(segment_start);
  adopt(std::move(own));
  return true;
}

void SeasonalHistory::adopt(Season season) {
  season_ = std::move(season);
  searched_until_ = end();
  season_start_ = times_.front();
  std::vector<double> corrections(times_.back() + 1 - season_start_);
  season_.subtract_from(corrections);
  for (std::size_t i = 0; i < values_.size(); ++i)
    adjusted_[i] = values_[i] + corrections[times_[i] - season_start_] - rise_in_gaps(i);
}

}  // namespace shiftbench::live
