// Finds the subsequences of a column that look alike, in time n log n. A subsequence is reduced to
// at most 12 means of a few rows each, less their own mean and over their deviation, so that only
// its shape counts. A randomised k-d tree then splits the subsequences by one of those numbers at a
// time, until each leaf holds a few. Those of one leaf are near neighbours, as in Silpa-Anan and
// Hartley (2008), "Optimised KD-trees for Fast Image Descriptor Matching".
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace shiftbench {

/// The leaves of some trees, for subsequences of one length.
struct Neighbourhoods {
  std::size_t window = 0;
  /// The middle row of each subsequence, leaf after leaf.
  std::vector<std::uint32_t> middles;
  /// Where each leaf ends among those.
  std::vector<std::uint32_t> ends;

  /// Calls visit(one middle, the other, their weight) once for each pair in a leaf that does not
  /// overlap. The weights of a subsequence's pairs add to 1 or less in each tree.
  template <class Visit>
  void for_each_pair(Visit visit) const {
    std::size_t first = 0;
    for (const std::size_t end : ends) {
      const double weight = 1 / static_cast<double>(end - first - 1);
      for (std::size_t i = first; i < end; ++i) {
        for (std::size_t j = first; j < i; ++j) {
          const auto [early, late] = std::minmax(middles[i], middles[j]);
          if (late - early >= window) visit(early, late, weight);
        }
      }
      first = end;
    }
  }
};

/// The column is standardised, and much longer than the window. `item` seeds the trees.
Neighbourhoods neighbourhoods_of(std::span<const double> column, std::size_t window,
                                 std::size_t trees, std::uint64_t item);

}  // namespace shiftbench
