// Two ways to give values the tails of a normal distribution, so that tests hold under any noise.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace shiftbench {

/// The normal quantile of each value's rank: van der Waerden's scores. Equal values get random
/// ranks among them, which `item` seeds. In a long column a sample of the values stands for all.
std::vector<double> normal_scores_of(std::span<const double> values, std::uint64_t item);

/// Fits Student's t distribution to some noise, and maps any value to the normal quantile of the
/// same probability. Unlike a rank, it keeps growing past the largest value of the noise.
class TailMap {
 public:
  TailMap() = default;
  /// The noise is centred on 0.
  explicit TailMap(std::span<const double> noise);

  /// By the approximation of Wallace (1959). Small values stay as they are.
  double operator()(double value) const {
    if (squared_knee_ == HUGE_VAL) return value;
    return std::copysign(std::sqrt(squared_knee_ * std::log1p(value * value / squared_knee_)),
                         value);
  }

 private:
  /// The degrees of freedom times the squared scale. It is infinite for light tails.
  double squared_knee_ = HUGE_VAL;
};

/// The share of the values that equal the one before.
double repeated_share(std::span<const double> values);

/// At most `count` of the values, spread over all and in step with no period.
std::vector<double> spread_sample(std::span<const double> values, std::size_t count);

}  // namespace shiftbench
