#include "shiftbench/detect/costs/cost.hpp"

#include <cmath>

namespace shiftbench {

double Cost::default_penalty() const {
  return static_cast<double>(2 + parameters()) * std::log(rows());
}

void Cost::of_starts(RowList starts, std::size_t end, std::span<double> costs) const {
  for (std::size_t i = 0; i < starts.size(); ++i) costs[i] = of(starts[i], end);
}

void Cost::of_ends(std::size_t first, RowList ends, std::span<double> costs) const {
  for (std::size_t i = 0; i < ends.size(); ++i) costs[i] = of(first, ends[i]);
}

std::vector<double> Cost::of_windows(std::size_t width) const {
  std::vector<double> costs(rows() - width + 1);
  for (std::size_t first = 0; first < costs.size(); ++first)
    costs[first] = of(first, first + width);
  return costs;
}

double Cost::of_joined(std::size_t first, std::size_t /*middle*/, std::size_t end,
                       double /*before*/, double /*after*/) const {
  return of(first, end);
}

CostSweep Cost::sweep() const {
  return [this](RowList starts, std::size_t end, std::span<double> costs) {
    of_starts(starts, end, costs);
  };
}

}  // namespace shiftbench
