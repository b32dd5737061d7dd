// Finds changes of waveform. As in ClaSP (Ermshaus, Schäfer and Leser, 2023), a split is good where
// subsequences have their nearest neighbours on their own side. Unlike ClaSP, it uses four lengths
// of subsequence at once, finds neighbours by trees, and chooses all changes together, so a
// waveform that comes back does no harm. The exact search finds the changes between blocks of rows,
// and each is then moved to its best row.
//
// Real waveforms drift, so no model says what a split gains by chance. The series itself does: the
// best splits that were not taken show it, as in the slope heuristic of Birgé and Massart (2007),
// "Minimal Penalties for Gaussian Model Selection". A change's surprise is its gain in that unit.
#pragma once

#include "shiftbench/detect/background/background.hpp"
#include "shiftbench/detect/evidence/finding.hpp"

namespace shiftbench {

DescribedChanges waveform_changes_in(Engine& engine, const Columns& columns,
                                     const MethodOptions& options);

}  // namespace shiftbench
