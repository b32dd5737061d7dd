// A random forest (Breiman, 2001) that tells the rows before a split from those after it. The
// forest kernel grows the trees. A leaf's prediction is the share of its drawn rows that lie after
// the split, and a row's probability is the mean prediction of the trees that did not draw it.
#pragma once

#include <cstdint>
#include <vector>

#include "shiftbench/api/forest.hpp"
#include "shiftbench/engine/engine.hpp"

namespace shiftbench {

struct SplitForestShape {
  std::size_t trees = 100;
  std::size_t max_depth = 8;
};

class SplitForest {
 public:
  /// Draws the bags, which serve every split. `rows` must outlive it.
  SplitForest(MatrixView rows, SplitForestShape shape, std::uint64_t seed);

  /// For each row, the out-of-bag probability that it lies after `split`. A row that every tree
  /// drew gets the share of the other rows that do.
  std::vector<double> probabilities(Engine& engine, std::size_t split) const;

 private:
  std::span<const std::uint32_t> bag(std::size_t tree) const {
    return std::span(draws_).subspan(tree * rows_.rows, rows_.rows);
  }

  MatrixView rows_;
  SplitForestShape shape_;
  std::uint64_t seed_;
  /// How often each tree drew each row.
  std::vector<std::uint32_t> draws_;
};

}  // namespace shiftbench
