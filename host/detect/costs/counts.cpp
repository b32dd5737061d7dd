// The costs of counts and of on/off data. Each is a deviance: twice the log-likelihood of a model
// that fits every row exactly, less that of the segment's mean.
#include <algorithm>
#include <cmath>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/statistics.hpp"
#include "shiftbench/detect/costs/costs.hpp"
#include "shiftbench/detect/costs/moments.hpp"

namespace shiftbench {
namespace {

/// Half the Poisson deviance of the count rate + excess from a positive `rate`.
double half_poisson_deviance(double excess, double rate) {
  if (excess <= -rate) return rate;
  return (rate + excess) * std::log1p(excess / rate) - excess;
}

/// With D the deviance and r any rate, a segment of n rows costs the sum of D(x, r), less
/// n D(mean, r). The textbook's sum of x ln x would cancel for large counts, so r is the median.
class PoissonCost final : public MomentCost {
 public:
  PoissonCost(const ColumnList& counts, std::vector<double> rates)
      : MomentCost(layout_for(counts, rates)), rates_(std::move(rates)) {}

  std::size_t parameters() const override { return rates_.size(); }

 private:
  /// A column's features are its excess over its rate, and half its deviance from it.
  static MomentLayout layout_for(const ColumnList& counts, const std::vector<double>& rates) {
    MomentLayout layout = {ColumnList(2 * counts.size())};
    for (std::size_t c = 0; c < counts.size(); ++c) {
      for (const double count : counts[c]) {
        layout.features[2 * c].push_back(count - rates[c]);
        layout.features[2 * c + 1].push_back(half_poisson_deviance(count - rates[c], rates[c]));
      }
    }
    return layout;
  }

  double of_moments(Moments& moments) const override {
    const auto mean_of = [&](std::size_t feature) {
      return moments.origins[feature] + moments.sums[feature] / moments.count;
    };
    double half = 0;
    for (std::size_t c = 0; c < rates_.size(); ++c)
      half += mean_of(2 * c + 1) - half_poisson_deviance(mean_of(2 * c), rates_[c]);
    return 2 * moments.count * half;
  }

  std::vector<double> rates_;
};

/// Counts of ones are exact, so this cost can subtract prefix sums.
class BernoulliCost final : public Cost {
 public:
  explicit BernoulliCost(MatrixView series) : width_(series.columns), ones_(series.columns) {
    for (const double value : series.flat())
      ones_.push_back(ones_[ones_.size() - width_] + (value == 1 ? 1 : 0));
    for (std::size_t k = 1; k <= series.rows; ++k)
      k_log_k_.push_back(static_cast<double>(k) * std::log(k));
  }

  std::size_t rows() const override { return k_log_k_.size() - 1; }
  std::size_t parameters() const override { return width_; }
  double of(std::size_t first, std::size_t end) const override {
    const std::size_t count = end - first;
    double half = 0;
    for (std::size_t c = 0; c < width_; ++c) {
      const std::size_t ones = ones_[end * width_ + c] - ones_[first * width_ + c];
      half += k_log_k_[count] - k_log_k_[ones] - k_log_k_[count - ones];
    }
    return 2 * half;
  }

 private:
  std::size_t width_;
  /// Row t has each column's ones before row t of the series.
  std::vector<std::size_t> ones_;
  std::vector<double> k_log_k_ = {0};
};

}  // namespace

std::unique_ptr<Cost> poisson_cost(MatrixView series) {
  for (const double value : series.flat()) {
    if (value < 0 || value != std::floor(value))
      refuse("the cost poisson takes counts, which are whole and not negative; x has {}", value);
  }
  const ColumnList counts = column_list_of(series);
  std::vector<double> rates;
  for (const std::vector<double>& column : counts) rates.push_back(std::max(median(column), 1.0));
  return std::make_unique<PoissonCost>(counts, std::move(rates));
}

std::unique_ptr<Cost> bernoulli_cost(MatrixView series) {
  for (const double value : series.flat()) {
    if (value != 0 && value != 1) refuse("the cost bernoulli takes only 0 and 1; x has {}", value);
  }
  return std::make_unique<BernoulliCost>(series);
}

}  // namespace shiftbench
