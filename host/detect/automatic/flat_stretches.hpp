// Finds where a column that hardly ever repeats a value holds one, as in an outage or when a sensor
// sticks. That needs no description of the column, so it also works where none fits.
#pragma once

#include "shiftbench/detect/background/background.hpp"
#include "shiftbench/detect/evidence/finding.hpp"

namespace shiftbench {

/// The two ends of each such stretch.
DescribedChanges flat_stretches_in(const Background& column, const MethodOptions& options);

}  // namespace shiftbench
