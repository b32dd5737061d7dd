#include "shiftbench/methods/changes/partition.hpp"

#include <numeric>

#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

double partition_cost(const Values& x, const Changes& changes, const PartitionRule& rule) {
  double cost = 0;
  for (std::size_t i = 0, first = 0; i <= changes.size(); ++i) {
    const std::size_t end = i < changes.size() ? changes[i].index : x.size();
    if (end - first < rule.min_segment) return HUGE_VAL;
    const auto squares = [&](const PartitionRule& fit) {
      const Values rest = residuals_of({{&x[first], end - first}}, {}, fit).values;
      return std::inner_product(rest.begin(), rest.end(), rest.begin(), 0.0);
    };
    cost +=
        std::min(squares({0, HUGE_VAL}) + rule.level_penalty, squares({1, 0}) + rule.line_penalty);
    first = end;
  }
  return cost;
}

PROPERTY(Partition, EqualsExhaustiveSearch) {
  const Values x = any_series(any_between(4, 40));
  const double penalty = *rc::gen::element(0.3, 1.0, 4.0);
  const PartitionRule rule = {penalty, *rc::gen::element(1.3 * penalty, HUGE_VAL),
                              any_between(1, 4)};
  // The best cost of each prefix, over every last segment.
  Values best = {0};
  for (std::size_t end = 1; end <= x.size(); ++end) {
    best.push_back(HUGE_VAL);
    for (std::size_t first = 0; first < end; ++first) {
      best[end] = std::min(
          best[end], best[first] + partition_cost({x.data() + first, x.data() + end}, {}, rule));
    }
  }
  RC_ASSERT(scaled_error(partition_cost(x, optimal_partition({{x.data(), x.size()}}, rule), rule),
                         best.back()) < 1e-9);
}

}  // namespace
}  // namespace shiftbench::test
