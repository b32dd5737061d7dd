#include "shiftbench/detect/streams/ranks/pooled.hpp"

#include <algorithm>

namespace shiftbench::live {

PooledMonitors::PooledMonitors(const MonitorSettings& settings, std::size_t columns,
                               std::uint64_t first_row)
    : first_row_(first_row), row_(first_row), recent_means_(columns) {
  for (std::size_t sum = 0; sum < kCount; ++sum) monitors_.emplace_back(settings, columns + sum);
}

void PooledMonitors::add(std::span<const ColumnMonitor> columns) {
  constexpr double kWeightOfLatest = 1.0 / 32;
  double total = 0;
  double agreement = 0;
  double energy = 0;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const double score = columns[c].score_at(row_);
    total += score;
    agreement += score * recent_means_[c];
    energy += score * score;
    recent_means_[c] += kWeightOfLatest * (score - recent_means_[c]);
  }
  ++row_;
  monitors_[0].add(total);
  // Among correlated columns its size depends on the recent means, but its sign does not.
  monitors_[1].add(agreement > 0 ? 1 : 0);
  monitors_[2].add(energy);
  is_active_ = row_ >= first_row_ + kWarmUpRows &&
               std::ranges::count_if(columns, &ColumnMonitor::varies) >= 2;
}

}  // namespace shiftbench::live
