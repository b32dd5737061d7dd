#include "shiftbench/detect/rivals/energy_split.hpp"

#include <algorithm>

#include "shiftbench/detect/rivals/permutation_test.hpp"

namespace shiftbench {
namespace {

/// The sums of distances among the rows that have been added, and the best split of those rows.
class EnergySums {
 public:
  EnergySums(std::size_t rows, std::size_t min_segment)
      : min_segment_(min_segment),
        head_shares_(rows + 1),
        tail_sums_(rows),
        reciprocals_(rows + 1) {
    for (std::size_t n = 2; n <= rows; ++n) reciprocals_[n] = 1 / static_cast<double>(n - 1);
  }

  /// `distance_to(i)` is the new row's distance to the i-th.
  template <class DistanceTo>
  void add_row(DistanceTo distance_to) {
    std::size_t m = size_;
    ++size_;
    double added = 0;
    const auto extend_tail = [&](std::size_t first) {
      added += distance_to(first);
      tail_sums_[first] += added;
    };
    double least_loss = HUGE_VAL;
    while (m > 0 && size_ - m + 1 < min_segment_) extend_tail(--m);
    while (m > min_segment_) {
      extend_tail(--m);
      least_loss = std::min(least_loss, loss(m));
    }
    while (m > 0) extend_tail(--m);
    head_shares_[size_] = tail_sums_[0] * reciprocals_[size_];
    if (size_ >= 2 * min_segment_) offer(least_loss);
  }

  const EnergySplit& best() const { return best_; }

 private:
  /// XX / (m - 1) + YY / (n - 1), which is all that Q needs of the split after m rows.
  double loss(std::size_t m) const {
    return head_shares_[m] + tail_sums_[m] * reciprocals_[size_ - m];
  }

  double statistic(double of_loss) const {
    const auto size = static_cast<double>(size_);
    return 2 * (size - 1) / size * (head_shares_[size_] - of_loss);
  }

  /// A new best is rare, so its place is looked for only then.
  void offer(double least_loss) {
    const double greatest = statistic(least_loss);
    const double tie = kStatisticTie * head_shares_[size_] * reciprocals_[size_];
    if (greatest <= best_.statistic + tie) return;
    std::size_t m = min_segment_;
    while (statistic(loss(m)) < greatest - tie) ++m;
    best_ = {m, greatest};
  }

  std::size_t min_segment_;
  std::size_t size_ = 0;
  /// For each m, XX / (m - 1).
  std::vector<double> head_shares_;
  /// For each m, YY.
  std::vector<double> tail_sums_;
  /// For each n, 1 / (n - 1).
  std::vector<double> reciprocals_;
  EnergySplit best_;
};

}  // namespace

EnergySplitter::EnergySplitter(const Engine& engine, MatrixView rows, double alpha,
                               std::size_t min_segment)
    : engine_(&engine), rows_(rows), alpha_(alpha), min_segment_(min_segment) {}

void EnergySplitter::keep_distances() {
  // The table of this many rows takes 134 MB.
  constexpr std::size_t kMostTabledRows = 4096;
  const std::size_t count = rows_.rows;
  if (is_absolute_difference() || count > kMostTabledRows) return;
  table_.resize(count * count);
  for (std::size_t a = 0; a < count; ++a) {
    check_in(a);
    for (std::size_t b = 0; b < a; ++b) {
      table_[a * count + b] = distance(a, b);
      table_[b * count + a] = table_[a * count + b];
    }
  }
}

void EnergySplitter::check_in(std::size_t step) const {
  constexpr std::size_t kRowsPerCheck = 64;
  if (step % kRowsPerCheck == 0) engine_->check_in("energy statistics");
}

inline double EnergySplitter::distance(std::size_t a, std::size_t b) const {
  double squares = 0;
  for (std::size_t column = 0; column < rows_.columns; ++column) {
    const double difference = rows_(a, column) - rows_(b, column);
    squares += difference * difference;
  }
  if (alpha_ == 1) return std::sqrt(squares);
  return alpha_ == 2 ? squares : std::pow(squares, alpha_ / 2);
}

EnergySplit EnergySplitter::best(std::span<const std::uint32_t> order) const {
  EnergySums sums(order.size(), min_segment_);
  for (std::size_t added = 0; added < order.size(); ++added) {
    check_in(added);
    const std::size_t row = order[added];
    if (is_absolute_difference()) {
      const double* const values = rows_.data;
      const double value = values[row];
      sums.add_row([=](std::size_t i) { return std::abs(values[order[i]] - value); });
    } else if (table_.empty()) {
      sums.add_row([&](std::size_t i) { return distance(row, order[i]); });
    } else {
      const double* const distances = &table_[row * rows_.rows];
      sums.add_row([=](std::size_t i) { return distances[order[i]]; });
    }
  }
  return sums.best();
}

}  // namespace shiftbench
