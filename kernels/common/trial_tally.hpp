#pragma once

#include "shiftbench/api/novelty.hpp"
#include "shiftbench/common/trial_draws.hpp"

namespace shiftbench::trial {

/// The four maxima of a detector's scores that decide its outcome in a trial.
struct Tally {
  double positive = -HUGE_VAL;
  double negative = -HUGE_VAL;
  double before_change = -HUGE_VAL;
  double after_change = -HUGE_VAL;

  SHIFTBENCH_HD void add(int scored_row, double score, int negative_block) {
    const int block = scored_row / kBlockRows;
    if (block == negative_block) negative = greater(negative, score);
    if (block == kChangeBlock) positive = greater(positive, score);
    if (block < kChangeBlock) before_change = greater(before_change, score);
    if (block > kChangeBlock) after_change = greater(after_change, score);
  }

  /// Whether the first of the highest blocks is the change's.
  SHIFTBENCH_HD bool detected() const {
    return positive > before_change && positive >= after_change;
  }
  SHIFTBENCH_HD TrialOutcome outcome() const { return {positive, negative, detected()}; }
};

}  // namespace shiftbench::trial
