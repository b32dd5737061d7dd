#pragma once

#include "shiftbench/api/matrix.hpp"

namespace shiftbench {

/// A series less the levels and slopes between the changes of each column.
Matrix without_levels(const Matrix& series);

}  // namespace shiftbench
