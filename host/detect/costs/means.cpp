// The costs of a constant mean: the squared error of the values, and of their ranks. The searches
// ask for it most, so a batch is one tight pass over the rows for each pair of columns.
//
// The rank cost is that of Lung-Yut-Fong, Lévy-Leduc and Cappé (2015), "Homogeneity and
// Change-Point Detection Tests for Multivariate Data Using Rank Statistics". Theirs is minus a
// segment's rows times the squared Mahalanobis length of its mean rank, which differs from ours by
// a constant a row.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "shiftbench/detect/costs/costs.hpp"
#include "shiftbench/detect/costs/moments.hpp"

namespace shiftbench {
namespace {

/// The squared error of a growing segment of so few columns that its sums stay in registers.
template <std::size_t kColumns>
class RunningError {
 public:
  RunningError(std::span<const std::vector<double>> columns, std::size_t origin) {
    for (std::size_t c = 0; c < kColumns; ++c) {
      columns_[c] = columns[c].data();
      origins_[c] = columns[c][origin];
    }
  }

  void add(std::size_t row) {
    count_ += 1;
#pragma GCC unroll 2
    for (std::size_t c = 0; c < kColumns; ++c) {
      const double measured = columns_[c][row] - origins_[c];
      sums_[c] += measured;
      squares_[c] += measured * measured;
    }
  }

  /// So that all columns can share one division.
  double times_count() const {
    double error = 0;
#pragma GCC unroll 2
    for (std::size_t c = 0; c < kColumns; ++c) error += count_ * squares_[c] - sums_[c] * sums_[c];
    return error;
  }

 private:
  std::array<const double*, kColumns> columns_;
  std::array<double, kColumns> origins_;
  std::array<double, kColumns> sums_{};
  std::array<double, kColumns> squares_{};
  double count_ = 0;
};

class SquaredErrorCost final : public MomentCost {
 public:
  explicit SquaredErrorCost(ColumnList series)
      : MomentCost(MomentLayout::with_squares(std::move(series))) {}

  std::size_t parameters() const override { return features().size(); }
  std::span<const double> squared_error_column() const override {
    return features().size() == 1 ? features().front() : std::span<const double>();
  }

  void of_starts(RowList starts, std::size_t end, std::span<double> costs) const override {
    if (!is_dense(starts, end - starts.front())) return MomentCost::of_starts(starts, end, costs);
    with_running_errors(end - 1, costs, [&](auto error) {
      for (std::size_t i = starts.size(), row = end; i-- > 0;) {
        while (row > starts[i]) error.add(--row);
        costs[i] += error.times_count();
      }
    });
    for (std::size_t i = 0; i < starts.size(); ++i) costs[i] /= count_between(starts[i], end);
  }

  void of_ends(std::size_t first, RowList ends, std::span<double> costs) const override {
    if (!is_dense(ends, ends.back() - first)) return MomentCost::of_ends(first, ends, costs);
    with_running_errors(first, costs, [&](auto error) {
      for (std::size_t i = 0, row = first; i < ends.size(); ++i) {
        while (row < ends[i]) error.add(row++);
        costs[i] += error.times_count();
      }
    });
    for (std::size_t i = 0; i < ends.size(); ++i) costs[i] /= count_between(first, ends[i]);
  }

 private:
  /// Clears `costs`, and calls `pass` with the empty RunningError of each pair of columns.
  template <class Pass>
  void with_running_errors(std::size_t origin, std::span<double> costs, Pass pass) const {
    std::ranges::fill(costs, 0);
    std::span<const std::vector<double>> columns = features();
    for (; columns.size() >= 2; columns = columns.subspan(2))
      pass(RunningError<2>(columns, origin));
    if (!columns.empty()) pass(RunningError<1>(columns, origin));
  }

  /// A signed integer becomes a double in one instruction, and an unsigned one does not.
  static double count_between(std::size_t first, std::size_t end) {
    return static_cast<double>(static_cast<std::int64_t>(end - first));
  }

  /// Whether a pass over all `spanned` rows is faster than the tree between those asked for.
  static bool is_dense(RowList asked, std::size_t spanned) {
    constexpr std::size_t kRowsWorthATreeWalk = 128;
    return spanned <= kRowsWorthATreeWalk * asked.size();
  }

  double of_moments(Moments& moments) const override {
    const std::span<const double> scatter = scatter_of(moments);
    return std::accumulate(scatter.begin(), scatter.end(), 0.0);
  }
};

/// Each value's rank less the mean rank. Equal values share the mean of their ranks.
std::vector<double> centred_ranks_of(const std::vector<double>& column) {
  std::vector<std::pair<double, std::size_t>> sorted;
  for (const double value : column) sorted.emplace_back(value, sorted.size());
  std::ranges::sort(sorted);
  std::vector<double> ranks(column.size());
  for (std::size_t first = 0, end = 0; first < sorted.size(); first = end) {
    while (end < sorted.size() && sorted[end].first == sorted[first].first) ++end;
    const double rank = (static_cast<double>(first + end) - static_cast<double>(ranks.size())) / 2;
    for (std::size_t i = first; i < end; ++i) ranks[sorted[i].second] = rank;
  }
  return ranks;
}

double mean_product_of(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size());
}

/// Uncorrelated columns of variance 1 with the span of the ranks, by Gram and Schmidt's method.
ColumnList whitened_ranks_of(MatrixView series) {
  ColumnList white;
  for (const std::vector<double>& column : column_list_of(series)) {
    std::vector<double> ranks = centred_ranks_of(column);
    const double variance = mean_product_of(ranks, ranks);
    for (const std::vector<double>& earlier : white) {
      const double slope = mean_product_of(ranks, earlier);
      for (std::size_t t = 0; t < ranks.size(); ++t) ranks[t] -= slope * earlier[t];
    }
    const double rest = mean_product_of(ranks, ranks);
    if (rest <= kLeastPivotShare * variance) continue;
    for (double& rank : ranks) rank /= std::sqrt(rest);
    white.push_back(std::move(ranks));
  }
  if (white.empty()) white.emplace_back(series.rows);
  return white;
}

}  // namespace

std::unique_ptr<Cost> squared_error_cost(MatrixView series) {
  return std::make_unique<SquaredErrorCost>(column_list_of(series));
}

std::unique_ptr<Cost> rank_cost(MatrixView series) {
  require_covariance_fits("rank", series);
  return std::make_unique<SquaredErrorCost>(whitened_ranks_of(series));
}

}  // namespace shiftbench
