// A long series is searched in overlapping tiles. Each fits the cache, has a background of its own,
// and is a task for a thread, so time is linear in the rows. What is too faint or too slow to show
// in one tile shows in a coarser view, whose rows are means of rows, and which is searched
// likewise.
#pragma once

#include "shiftbench/detect/automatic/described.hpp"

namespace shiftbench {

DescribedChanges changes_in_tiles(Engine& engine, const Matrix& series,
                                  const MethodOptions& options, Extent extent);

}  // namespace shiftbench
