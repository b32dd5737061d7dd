// How alike each two blocks of rows are in their waveforms: how many neighbours their subsequences
// have in each other, over what chance would give. That is a kernel between blocks, so a segment's
// cost is that of Arlot, Celisse and Harchaoui (2019), "A Kernel Multiple Change-point Algorithm
// via Model Selection". The rows of this Cost are blocks.
#pragma once

#include <vector>

#include "shiftbench/detect/costs/cost.hpp"
#include "shiftbench/detect/method.hpp"
#include "shiftbench/detect/waveforms/neighbourhoods.hpp"

namespace shiftbench {

class BlockAffinity final : public Cost {
 public:
  BlockAffinity(std::span<const Neighbourhoods> forests, std::size_t rows, std::size_t block);

  std::size_t rows() const override { return blocks_; }
  std::size_t parameters() const override { return 1; }
  double of(std::size_t first, std::size_t end) const override;
  /// Affinities are estimates, and may be negative, so no bound lets a search prune.
  double most_loss_of_split() const override { return HUGE_VAL; }

 private:
  double sum_over(std::size_t first, std::size_t end) const;

  std::size_t blocks_;
  std::vector<double> affinities_;
  /// Entry (i, j) is the sum of the affinities between the first i blocks and the first j.
  std::vector<double> sums_;
};

}  // namespace shiftbench
