// Keeps the proposed changes that the tests bear out, by backward elimination. Each change is
// weighed between its two neighbours, by every test. The weakest is removed while it falls short of
// the threshold, and its neighbours are then moved to their likeliest rows and weighed again.
#pragma once

#include "shiftbench/detect/evidence/finding.hpp"
#include "shiftbench/detect/evidence/test.hpp"
#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {

enum class Tests : std::uint8_t { kAll, kOfLevels };

DescribedChanges tested_changes(Engine& engine, const Columns& backgrounds,
                                const MethodOptions& options, Tests wanted);

/// The p-value of each of the given changes between its neighbours, by the tests of level and
/// trend.
std::vector<double> p_values_of(const Engine& engine, const Columns& columns,
                                const Changes& changes);

}  // namespace shiftbench
