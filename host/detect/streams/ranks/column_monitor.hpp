// Gathers the evidence that one column has changed, from the ranks of its model's errors. Whenever
// the model is renewed, the rows of the segment go through it again.
#pragma once

#include "shiftbench/detect/streams/ranks/column_model.hpp"
#include "shiftbench/detect/streams/ranks/evidence.hpp"

namespace shiftbench::live {

class ColumnMonitor {
 public:
  /// `column` gives it random numbers of its own.
  ColumnMonitor(const MonitorSettings& settings, std::uint32_t column);

  void add(double value);
  void skip_row() { model_.skip_row(); }
  /// Before an alarm: checks that the model is not at fault.
  void reconsider() { refit(/*is_before_alarm=*/true); }
  /// After an alarm: starts a segment at the next row.
  void restart(std::uint64_t change_point);

  double statistic() const { return std::max(evidence_.statistic(), jump_statistic_); }
  std::uint64_t change_point() const;
  /// The rank of a recent row as a standard normal value.
  double score_at(std::uint64_t row) const;
  /// Whether the latest rank says anything, which that of a constant column does not.
  bool varies() const { return !evidence_.cell_at(model_.history().end() - 1).is_whole(); }
  /// The first row that has a rank.
  std::uint64_t first_ranked_row() const {
    return model_.first_row() + recipe_.dynamics.coefficients.size();
  }

 private:
  /// An error that lies far from the others.
  struct Outlier {
    /// Over the median, and that median.
    double excess;
    double typical_error;
    double chance;
  };

  enum class Draw : std::uint8_t { kDither, kPlace };

  void refit(bool is_before_alarm);
  void replay();
  void observe(std::uint64_t row);
  double settled(double error, const Outlier& outlier);
  double random_share(std::uint64_t row, Draw draw) const;

  MonitorSettings settings_;
  std::uint32_t column_;
  ColumnModel model_;
  ErrorRecipe recipe_;
  WhiteningFilter filter_;
  RankEvidence evidence_;
  std::optional<Outlier> latest_outlier_;
  /// Not 0 only at the row after a jump.
  double jump_statistic_ = 0;
};

}  // namespace shiftbench::live
