// The kernel cost of Arlot, Celisse and Harchaoui (2019), "A Kernel Multiple Change-point Algorithm
// via Model Selection", with the Gaussian (RBF) kernel k. It sees any change of distribution. A
// segment of n rows costs 2 / n times the sum of 1 - k over its pairs of rows. No matrix of k is
// stored. As in Celisse, Marot, Pierre-Jean and Rigaill (2018), the exact search keeps that sum for
// each start and adds one row's pairs at a time, so it computes each k once, in linear memory.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "shiftbench/core/statistics.hpp"
#include "shiftbench/detect/costs/costs.hpp"
#include "shiftbench/engine/engine.hpp"

namespace shiftbench {
namespace {

double squared_distance_of_rows(MatrixView series, std::size_t a, std::size_t b) {
  double squares = 0;
  for (std::size_t c = 0; c < series.columns; ++c) {
    const double difference = series(a, c) - series(b, c);
    squares += difference * difference;
  }
  return squares;
}

/// The squared distances between all pairs of rows, or of so many that their median is good to a
/// few percent. Those are spread by the golden ratio, which no period of the series can match.
std::vector<double> sampled_squared_distances(MatrixView series) {
  constexpr std::size_t kMostRows = 500;
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < std::min(series.rows, kMostRows); ++i) {
    const double place = std::fmod(static_cast<double>(i) * std::numbers::phi, 1);
    const auto spread = static_cast<std::size_t>(place * static_cast<double>(series.rows));
    rows.push_back(series.rows <= kMostRows ? i : spread);
  }
  std::vector<double> distances;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j)
      distances.push_back(squared_distance_of_rows(series, rows[i], rows[j]));
  }
  return distances;
}

/// Pairs of equal rows are left out, since they may be most of all.
double gamma_by_median(MatrixView series) {
  std::vector<double> distances = sampled_squared_distances(series);
  std::erase_if(distances, [](double distance) { return !std::isnormal(distance); });
  return distances.empty() ? 1 : 1 / median(std::move(distances));
}

class KernelCost final : public Cost {
 public:
  KernelCost(MatrixView series, double gamma, const Engine* engine)
      : series_({series.flat().begin(), series.flat().end()}, series.columns),
        gamma_(gamma),
        engine_(engine) {}

  std::size_t rows() const override { return series_.rows(); }
  /// The mean in the feature space counts as one.
  std::size_t parameters() const override { return 1; }

  /// Schwarz's 2 ln n times the variance in the feature space. That is spread over many directions,
  /// so it is more cautious than it would be for one column's mean.
  double default_penalty() const override {
    const std::vector<double> distances = sampled_squared_distances(series_.view());
    double sum = 0;
    for (const double distance : distances) sum += 1 - std::exp(-gamma_ * distance);
    const double variance = sum > 0 ? sum / static_cast<double>(distances.size()) : 1;
    return 2 * variance * std::log(rows());
  }

  double of(std::size_t first, std::size_t end) const override {
    double cost = 0;
    of_ends(first, {&end, 1}, {&cost, 1});
    return cost;
  }

  void of_starts(RowList starts, std::size_t end, std::span<double> costs) const override {
    double pairs = 0;
    for (std::size_t i = starts.size(), row = end; i-- > 0;) {
      for (; row > starts[i]; --row) pairs += sum_against(row - 1, row, end);
      costs[i] = cost_of_pairs(pairs, end - row);
    }
  }

  void of_ends(std::size_t first, RowList ends, std::span<double> costs) const override {
    double pairs = 0;
    for (std::size_t i = 0, row = first; i < ends.size(); ++i) {
      for (; row < ends[i]; ++row) pairs += sum_against(row, first, row);
      costs[i] = cost_of_pairs(pairs, row - first);
    }
  }

  std::vector<double> of_windows(std::size_t width) const override {
    std::vector<double> pairs(rows());
    for (std::size_t row = 0; row < rows(); ++row)
      add_pairs_of(row, row + 1 - std::min(row + 1, width), pairs);
    pairs.resize(rows() - width + 1);
    for (double& sum : pairs) sum = cost_of_pairs(sum, width);
    return pairs;
  }

  double of_joined(std::size_t first, std::size_t middle, std::size_t end, double before,
                   double after) const override {
    double pairs =
        (before * static_cast<double>(middle - first) + after * static_cast<double>(end - middle)) /
        2;
    for (std::size_t row = middle; row < end; ++row) pairs += sum_against(row, first, middle);
    return cost_of_pairs(pairs, end - first);
  }

  CostSweep sweep() const override {
    return [this, pairs = std::vector<double>(rows()), row = std::size_t{0}](
               RowList starts, std::size_t end, std::span<double> costs) mutable {
      for (; row < end; ++row) add_pairs_of(row, starts.front(), pairs);
      for (std::size_t i = 0; i < starts.size(); ++i)
        costs[i] = cost_of_pairs(pairs[starts[i]], end - starts[i]);
    };
  }

 private:
  static double cost_of_pairs(double pairs, std::size_t count) {
    return 2 * pairs / static_cast<double>(count);
  }

  double dissimilarity(MatrixView series, std::size_t a, std::size_t b) const {
    return 1 - std::exp(-gamma_ * squared_distance_of_rows(series, a, b));
  }

  void check_in_at(std::size_t row) const {
    constexpr std::size_t kRowsBetweenChecks = 64;
    if (engine_ != nullptr && row % kRowsBetweenChecks == 0) engine_->check_in("searching");
  }

  /// Of 1 - k between `row` and each of the rows first ... end - 1.
  double sum_against(std::size_t row, std::size_t first, std::size_t end) const {
    check_in_at(row);
    const MatrixView series = series_.view();
    double sum = 0;
    for (std::size_t other = first; other < end; ++other) sum += dissimilarity(series, row, other);
    return sum;
  }

  /// Extends the segment of each start from `first` on by `row`. `pairs` has each start's sum.
  void add_pairs_of(std::size_t row, std::size_t first, std::vector<double>& pairs) const {
    check_in_at(row);
    const MatrixView series = series_.view();
    double sum = 0;
    for (std::size_t start = row; start-- > first;) {
      sum += dissimilarity(series, row, start);
      pairs[start] += sum;
    }
  }

  Matrix series_;
  double gamma_;
  const Engine* engine_;
};

}  // namespace

std::unique_ptr<Cost> kernel_cost(MatrixView series, std::optional<double> gamma,
                                  const Engine* engine) {
  return std::make_unique<KernelCost>(series, gamma ? *gamma : gamma_by_median(series), engine);
}

}  // namespace shiftbench
