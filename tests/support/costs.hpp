// Slow and plain counterparts of the costs and the exact search.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench::test {

/// Squared error in two passes, which overrides only what a Cost must.
class PlainSquaredError final : public Cost {
 public:
  explicit PlainSquaredError(std::vector<double> x) : x_(std::move(x)) {}

  std::size_t rows() const override { return x_.size(); }
  std::size_t parameters() const override { return 1; }
  double of(std::size_t first, std::size_t end) const override {
    double mean = 0;
    for (std::size_t t = first; t < end; ++t) mean += (x_[t] - x_[first]) / (end - first);
    double squares = 0;
    for (std::size_t t = first; t < end; ++t) squares += std::pow(x_[t] - x_[first] - mean, 2);
    return squares;
  }

 private:
  std::vector<double> x_;
};

inline std::vector<std::size_t> indices_of(const Changes& changes) {
  std::vector<std::size_t> indices;
  for (const Change& change : changes) indices.push_back(change.index);
  return indices;
}

/// What the exact search lowers. It is infinite for changes that the rule forbids.
inline double objective_of(const Cost& cost, const SearchRule& rule,
                           std::vector<std::size_t> ends) {
  if (rule.n_changes.value_or(ends.size()) != ends.size()) return HUGE_VAL;
  double total = rule.n_changes ? 0 : rule.penalty * ends.size();
  ends.push_back(cost.rows());
  std::size_t first = 0;
  for (const std::size_t end : ends) {
    if (end < first + shortest_segment(cost, rule)) return HUGE_VAL;
    total += cost.of(first, end);
    first = end;
  }
  return total;
}

/// The least objective, by the recursion over every count of segments and every last start.
inline double least_objective(const Cost& cost, const SearchRule& rule, RowList candidates) {
  const std::size_t rows = cost.rows();
  std::vector least(rows + 1, std::vector<double>(rows + 1, HUGE_VAL));
  least[0][0] = 0;
  for (std::size_t end = 1; end <= rows; ++end) {
    for (std::size_t first = 0; first + shortest_segment(cost, rule) <= end; ++first) {
      if (first > 0 && !std::ranges::binary_search(candidates, first)) continue;
      const double last = cost.of(first, end);
      for (std::size_t k = 0; k <= first; ++k)
        least[end][k + 1] = std::min(least[end][k + 1], least[first][k] + last);
    }
  }
  if (rule.n_changes) return least[rows][*rule.n_changes + 1];
  double best = HUGE_VAL;
  for (std::size_t k = 0; k < rows; ++k)
    best = std::min(best, least[rows][k + 1] + rule.penalty * k);
  return best;
}

inline double least_objective(const Cost& cost, const SearchRule& rule) {
  std::vector<std::size_t> every_row(cost.rows());
  std::iota(every_row.begin(), every_row.end(), 0);
  return least_objective(cost, rule, every_row);
}

}  // namespace shiftbench::test
