#include "shiftbench/detect/streams/ranks/rank_stream.hpp"

#include <algorithm>
#include <cmath>

#include "shiftbench/detect/streams/ranks/pooled.hpp"

namespace shiftbench::live {
namespace {

MonitorSettings monitor_settings(const MethodOptions& options, std::size_t columns) {
  /// The threshold over the mean height at which it is passed, as measured on generated streams.
  constexpr double kShareOfHeight = 0.42;
  /// The first ranks of a segment say little, which costs about so many rows of each wait.
  constexpr double kSlowRows = 60;
  /// The discount leaves no memory at 2.
  constexpr double kLeastThreshold = 3;
  /// Many columns get shorter memories, to bound that of all.
  constexpr std::size_t kValuesInWindows = 1 << 19;
  constexpr std::size_t kShortestWindow = 256;
  constexpr std::size_t kLongestWindow = 4096;
  constexpr std::size_t kWindowsInHistory = 4;
  /// Where alarms come cheaply, a step must still beat the best of all places in the history.
  constexpr double kLeastOddsOfStep = kWindowsInHistory * kLongestWindow;
  const std::size_t window =
      std::clamp(kValuesInWindows / columns, kShortestWindow, kLongestWindow);
  const double wait = 1 / options.false_alarm_rate;
  const double usual_threshold =
      std::max(kShareOfHeight * wait * wait / (wait + kSlowRows), kLeastThreshold);
  const double odds_of_step =
      std::max(usual_threshold * static_cast<double>(columns), kLeastOddsOfStep);
  return {.window = window,
          .history = kWindowsInHistory * window,
          .threshold = std::pow(usual_threshold, options.strictness),
          .step_cost = 2 * std::log(odds_of_step)};
}

/// Monitors are numbered from the columns' own to the pooled ones.
class RankStream final : public ChangeStream {
 public:
  RankStream(const MethodOptions& options, std::size_t columns)
      : settings_(monitor_settings(options, columns)) {
    for (std::size_t c = 0; c < columns; ++c) columns_.emplace_back(settings_, c);
    if (columns > 1) pooled_.emplace(settings_, columns, 0);
  }

  void skip_row() override {
    for (ColumnMonitor& column : columns_) column.skip_row();
  }

 private:
  void take(Engine& /*engine*/, MatrixView rows, StreamOutput& output) override {
    for (std::size_t i = 0; i < rows.rows; ++i) {
      for (std::size_t c = 0; c < columns_.size(); ++c) columns_[c].add(rows(i, c));
      if (pooled_) pooled_->add(columns_);
      ++rows_;
      if (rows_ >= segment_start_ + kWarmUpRows && is_change_sure()) raise_alarm(output);
    }
  }

  void raise_alarm(StreamOutput& output) {
    const std::size_t leading = leader();
    const std::uint64_t change_point = leading < columns_.size()
                                           ? columns_[leading].change_point()
                                           : pooled_->change_point(leading - columns_.size());
    output.alarms.push_back({.change_point = change_point,
                             .detected_at = rows_ - 1,
                             .strength = std::log(statistic()) / std::log(settings_.threshold)});
    for (ColumnMonitor& column : columns_) column.restart(change_point);
    if (pooled_) pooled_.emplace(settings_, columns_.size(), rows_);
    segment_start_ = rows_;
  }

  /// Whether the threshold is passed, also after the leading monitors have checked their models.
  bool is_change_sure() {
    std::vector<std::size_t> checked;
    while (statistic() > settings_.threshold) {
      const std::size_t leading = leader();
      if (std::ranges::find(checked, leading) != checked.end()) return true;
      checked.push_back(leading);
      if (leading < columns_.size()) {
        columns_[leading].reconsider();
      } else {
        pool_again();
        pooled_->reconsider(leading - columns_.size());
      }
    }
    return false;
  }

  /// The sums were made from each row's first ranks, which the columns' later models have revised.
  void pool_again() {
    std::uint64_t first = 0;
    for (const ColumnMonitor& column : columns_) first = std::max(first, column.first_ranked_row());
    pooled_.emplace(settings_, columns_.size(), std::min(first, rows_));
    for (std::uint64_t row = first; row < rows_; ++row) pooled_->add(columns_);
  }

  std::size_t monitors() const { return columns_.size() + (pooled_ ? PooledMonitors::kCount : 0); }

  double weighted_statistic(std::size_t monitor) const {
    constexpr double kWeightOfSum = 0.1;
    constexpr double kWeightOfColumns = 1 - PooledMonitors::kCount * kWeightOfSum;
    if (!pooled_) return columns_[0].statistic();
    if (monitor >= columns_.size())
      return kWeightOfSum * pooled_->statistic(monitor - columns_.size());
    return kWeightOfColumns / static_cast<double>(columns_.size()) * columns_[monitor].statistic();
  }

  double statistic() const {
    double sum = 0;
    for (std::size_t i = 0; i < monitors(); ++i) sum += weighted_statistic(i);
    return sum;
  }

  std::size_t leader() const {
    std::size_t best = 0;
    for (std::size_t i = 1; i < monitors(); ++i) {
      if (weighted_statistic(i) > weighted_statistic(best)) best = i;
    }
    return best;
  }

  MonitorSettings settings_;
  std::vector<ColumnMonitor> columns_;
  std::optional<PooledMonitors> pooled_;
  std::uint64_t rows_ = 0;
  std::uint64_t segment_start_ = 0;
};

}  // namespace
}  // namespace shiftbench::live

namespace shiftbench {

std::unique_ptr<ChangeStream> rank_stream(const MethodOptions& options, std::size_t columns) {
  return std::make_unique<live::RankStream>(options, columns);
}

}  // namespace shiftbench
