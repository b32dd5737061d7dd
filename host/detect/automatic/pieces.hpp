// Cuts a series where one background cannot reach across, and searches the pieces on their own.
//
// - A jump of hundreds of noise levels, as to an error code, would dwarf all else in its column.
// - A gap of missing rows breaks the phase of a season, and makes a step of a trend.
#pragma once

#include "shiftbench/detect/evidence/finding.hpp"

namespace shiftbench {

/// `row_numbers` are those of the rows in a series that has missing ones too. They may be left out.
DescribedChanges changes_in_pieces(Engine& engine, const Matrix& series, RowList row_numbers,
                                   const MethodOptions& options);

}  // namespace shiftbench
