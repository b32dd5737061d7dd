#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "shiftbench/engine/engine.hpp"

namespace shiftbench {

/// From (0, 0) to (1, 1), with a point for each distinct score.
struct RocCurve {
  std::vector<double> fpr;
  std::vector<double> tpr;
  double auc = 0;
  /// DeLong's, for independent scores; NaN if a class has only one.
  double standard_error = 0;
};

/// Labels are 0 or 1, and both occur.
RocCurve roc_curve(Engine& engine, std::span<const double> scores,
                   std::span<const std::uint8_t> labels);

}  // namespace shiftbench
