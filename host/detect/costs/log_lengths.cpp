// Zhang and Siegmund (2007), "A Modified Bayes Information Criterion with Applications to the
// Analysis of Comparative Genomic Hybridization Data", charge each segment the ln of its length. We
// add it to the cost as R's package changepoint does, whose default it is.
#include <cmath>

#include "shiftbench/detect/costs/costs.hpp"

namespace shiftbench {
namespace {

class LogLengthCost final : public Cost {
 public:
  explicit LogLengthCost(std::unique_ptr<Cost> fit) : fit_(std::move(fit)) {}

  std::size_t rows() const override { return fit_->rows(); }
  std::size_t parameters() const override { return fit_->parameters(); }
  std::size_t least_rows() const override { return fit_->least_rows(); }
  double default_penalty() const override { return fit_->default_penalty(); }
  /// ln a + ln b - ln(a + b) is less than the ln of either.
  double most_loss_of_split() const override {
    return fit_->most_loss_of_split() + std::log(rows());
  }

  double of(std::size_t first, std::size_t end) const override {
    return fit_->of(first, end) + std::log(end - first);
  }

  void of_starts(RowList starts, std::size_t end, std::span<double> costs) const override {
    fit_->of_starts(starts, end, costs);
    add_log_lengths(starts, end, costs);
  }

  void of_ends(std::size_t first, RowList ends, std::span<double> costs) const override {
    fit_->of_ends(first, ends, costs);
    for (std::size_t i = 0; i < ends.size(); ++i) costs[i] += std::log(ends[i] - first);
  }

  std::vector<double> of_windows(std::size_t width) const override {
    std::vector<double> costs = fit_->of_windows(width);
    for (double& cost : costs) cost += std::log(width);
    return costs;
  }

  CostSweep sweep() const override {
    return [inner = fit_->sweep()](RowList starts, std::size_t end, std::span<double> costs) {
      inner(starts, end, costs);
      add_log_lengths(starts, end, costs);
    };
  }

 private:
  static void add_log_lengths(RowList starts, std::size_t end, std::span<double> costs) {
    for (std::size_t i = 0; i < starts.size(); ++i) costs[i] += std::log(end - starts[i]);
  }

  std::unique_ptr<Cost> fit_;
};

}  // namespace

std::unique_ptr<Cost> with_log_lengths(std::unique_ptr<Cost> cost) {
  return std::make_unique<LogLengthCost>(std::move(cost));
}

}  // namespace shiftbench
