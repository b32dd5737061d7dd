// A sensor takes some rows to follow a step, and the tests see a change at each bend on the way.
// Those are one change to the reader, if they all lead the same way and are soon over.
#pragma once

#include "shiftbench/detect/background/background.hpp"
#include "shiftbench/detect/evidence/finding.hpp"

namespace shiftbench {

/// Each such run of changes becomes a change of level at its strongest, with all of it as interval.
DescribedChanges with_transitions_joined(const DescribedChanges& changes, const Columns& columns);

}  // namespace shiftbench
