// The default test on a live stream. Each column has a ColumnMonitor, and an alarm is raised when
// the weighted mean of their statistics passes a threshold. That mean grows by 1 a row on average
// however the columns are correlated, so one threshold serves any number of them. A change that is
// small in each of many columns is found by three more monitors, on sums over the columns' ranks.
#pragma once

#include "shiftbench/detect/method.hpp"

namespace shiftbench {

std::unique_ptr<ChangeStream> rank_stream(const MethodOptions& options, std::size_t columns);

}  // namespace shiftbench
