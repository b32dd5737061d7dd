// Finds changes of level and amplitude in columns whose noise has a pattern, such as a waveform or
// bursts. The pattern averages out over a block of rows, so the blocks' means and deviations form a
// short series whose noise may be plain. That is described and tested like any other. A step that
// takes many rows, and so passes for part of a random walk, is sharp there too.
#pragma once

#include "shiftbench/detect/background/background.hpp"
#include "shiftbench/detect/evidence/finding.hpp"

namespace shiftbench {

DescribedChanges coarse_changes_in(Engine& engine, const Columns& columns,
                                   const MethodOptions& options);

}  // namespace shiftbench
