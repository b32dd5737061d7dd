// Chooses the length of a subsequence by the summary statistics subsequence (SuSS) of Ermshaus,
// Schäfer and Leser (2023), "ClaSP: parameter-free time series segmentation". The longer a window,
// the nearer its mean, deviation and range are to those of the whole series. A doubling search and
// then a bisection find the shortest window for which they are near enough.
#pragma once

#include "shiftbench/api/matrix.hpp"

namespace shiftbench {

/// The shortest of the columns' windows. The series must be standardised.
std::size_t summary_window(const Matrix& series);

}  // namespace shiftbench
