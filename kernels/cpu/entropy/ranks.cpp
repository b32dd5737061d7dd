#include "shiftbench/cpu/entropy/ranks.hpp"

#include "shiftbench/common/sort_key.hpp"
#include "shiftbench/cpu/support/buffer.hpp"

namespace shiftbench::cpu {

RankedWindow::RankedWindow(std::span<const double> x, double radius)
    : index(x.size()), rank(x.size()), near(x.size()) {
  Buffer<hwy::K64V64> pairs(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) pairs[i] = {.value = i, .key = sort_key(x[i])};
  vector_sort(pairs.data(), pairs.size(), hwy::SortAscending());

  std::vector<double> sorted(x.size());
  for (std::uint32_t p = 0; p < x.size(); ++p) {
    index[p] = static_cast<std::uint32_t>(pairs[p].value);
    rank[index[p]] = p;
    sorted[p] = x[index[p]];
  }
  RankRange range;
  for (std::size_t p = 0; p < x.size(); ++p) {
    while (sorted[p] - sorted[range.first] > radius) ++range.first;
    while (range.last < x.size() && sorted[range.last] - sorted[p] <= radius) ++range.last;
    near[p] = range;
  }
}

}  // namespace shiftbench::cpu
