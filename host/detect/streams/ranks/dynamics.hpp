// What a column without its season depends on: a trend, and its own latest values.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace shiftbench::live {

struct Dynamics {
  double slope = 0;
  /// Those of an autoregression, from lag 1.
  std::vector<double> coefficients;
  /// The BIC of the values that it was fitted to.
  double cost = 0;

  /// The one with the least BIC. Steps compete with a trend and with autocorrelation, which could
  /// both mimic them: the `steps` that have raised alarms, and one that may be about to.
  static Dynamics of(std::span<const double> values, std::span<const std::size_t> steps,
                     double step_cost, double rounding_error);

  /// The BIC of other values, if only their level is fitted.
  double cost_of(std::span<const double> values, double rounding_error) const;
  /// The share of a step of level that stays in the errors for good.
  double lasting_share() const;
  bool is_white() const { return slope == 0 && coefficients.empty(); }
};

/// Turns values into the errors of their predictions. All errors are off by the same amount, since
/// the level is left unknown, and ranks do not see that.
class WhiteningFilter {
 public:
  WhiteningFilter() = default;
  explicit WhiteningFilter(Dynamics dynamics);

  /// The first values, which have too few before them, give none.
  std::optional<double> add(double value);

  /// The part of the latest prediction that came from earlier values.
  double carried() const { return carried_; }
  /// What the latest error would be if the value before had been lower by `excess`.
  double error_without(double error, double excess) const;
  /// Makes that so for later predictions.
  void remove_spike(double excess);

 private:
  Dynamics dynamics_;
  /// Less the trend, and newest first. There is one more than there are lags.
  std::vector<double> recent_;
  std::size_t rows_ = 0;
  double origin_ = 0;
  double carried_ = 0;
};

}  // namespace shiftbench::live
