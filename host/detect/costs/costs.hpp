// The costs. Each copies what it needs of a series, which must have at least one row and one
// column. A cost of several columns is the sum of theirs, unless it says otherwise.
#pragma once

#include <memory>
#include <optional>

#include "shiftbench/api/matrix.hpp"
#include "shiftbench/detect/costs/cost.hpp"

namespace shiftbench {

class Engine;

/// The squared distances from the segment's mean. The default penalty is for a variance of 1.
std::unique_ptr<Cost> squared_error_cost(MatrixView series);

/// The distances from the segment's median.
std::unique_ptr<Cost> absolute_error_cost(MatrixView series);

/// The squared distances from the segment's best straight line.
std::unique_ptr<Cost> linear_trend_cost(MatrixView series);

/// The rows times ln det of the covariance of all columns, which has a small ridge on its diagonal.
std::unique_ptr<Cost> gaussian_cost(MatrixView series);

/// The squared errors of the best prediction from a constant and the `order` values before, which
/// may lie before the segment. The first `order` rows have no such past, and count as copies of the
/// next one.
std::unique_ptr<Cost> autoregressive_cost(MatrixView series, std::size_t order);

/// The deviance of counts from their mean. Refuses other values.
std::unique_ptr<Cost> poisson_cost(MatrixView series);

/// The deviance of zeros and ones from their mean. Refuses other values.
std::unique_ptr<Cost> bernoulli_cost(MatrixView series);

/// The squared error of the ranks in the whole series, whitened across the columns.
std::unique_ptr<Cost> rank_cost(MatrixView series);

/// The squared error in the feature space of the kernel exp(-gamma |x - y|^2) of whole rows. Unless
/// set, gamma is 1 over the median of |x - y|^2. A cost takes time that is quadratic in its rows,
/// so it checks in with `engine`, if there is one.
std::unique_ptr<Cost> kernel_cost(MatrixView series, std::optional<double> gamma = {},
                                  const Engine* engine = nullptr);

/// `cost`, plus the ln of each segment's rows, as in Zhang and Siegmund's (2007) modified BIC.
std::unique_ptr<Cost> with_log_lengths(std::unique_ptr<Cost> cost);

}  // namespace shiftbench
