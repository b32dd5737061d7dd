// Finds a change that is small in each of many columns, in three sums over the normal scores of a
// row. One rises when all columns rise, one when each keeps to a side of its own, and one when all
// get louder. Each sum is monitored as a column is, so their correlation need not be known.
#pragma once

#include "shiftbench/detect/streams/ranks/column_monitor.hpp"

namespace shiftbench::live {

class PooledMonitors {
 public:
  static constexpr std::size_t kCount = 3;

  PooledMonitors(const MonitorSettings& settings, std::size_t columns, std::uint64_t first_row);

  /// Takes the next row, which the columns must have ranked.
  void add(std::span<const ColumnMonitor> columns);

  /// It is 0 unless two columns vary.
  double statistic(std::size_t sum) const { return is_active_ ? monitors_[sum].statistic() : 0; }
  void reconsider(std::size_t sum) {
    if (is_active_) monitors_[sum].reconsider();
  }
  std::uint64_t change_point(std::size_t sum) const {
    return first_row_ + monitors_[sum].change_point();
  }

 private:
  std::uint64_t first_row_;
  std::uint64_t row_;
  std::vector<double> recent_means_;
  std::vector<ColumnMonitor> monitors_;
  bool is_active_ = false;
};

}  // namespace shiftbench::live
