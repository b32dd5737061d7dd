// Van den Burg and Williams's scores of change points against those of several annotators.
#pragma once

#include <cstdint>
#include <vector>

namespace shiftbench {

using ChangePoints = std::vector<std::uint64_t>;

/// With a margin of 5 rows. Row 0 counts as a change point of every list.
double change_f1(const ChangePoints& found, const std::vector<ChangePoints>& annotators);

/// The mean over annotators of how well their segments are covered.
double covering(const ChangePoints& found, const std::vector<ChangePoints>& annotators,
                std::size_t length);

}  // namespace shiftbench
