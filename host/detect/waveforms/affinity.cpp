#include "shiftbench/detect/waveforms/affinity.hpp"

#include <algorithm>
#include <numeric>

#include "shiftbench/detect/background/line_cost.hpp"
#include "shiftbench/detect/evidence/scale.hpp"

namespace shiftbench {
namespace {

/// Adds one forest's neighbours over those of chance, less 1, to the upper triangle of `excess`.
/// Blocks so near that their subsequences overlap get nothing.
void add_excess(const Neighbourhoods& forest, std::size_t blocks,
                std::span<const std::uint16_t> block_of_row, std::size_t reach,
                std::vector<double>& excess) {
  std::vector<float> counts(blocks * blocks);
  forest.for_each_pair([&](std::size_t early, std::size_t late, double weight) {
    counts[block_of_row[early] * blocks + block_of_row[late]] += static_cast<float>(weight);
  });
  // A block that is everyone's neighbour is no evidence, so chance goes by the blocks' own means.
  std::vector<double> means(blocks);
  std::vector<double> partners(blocks);
  for (std::size_t i = 0; i < blocks; ++i) {
    for (std::size_t j = i + reach + 1; j < blocks; ++j) {
      for (const std::size_t own : {i, j}) {
        means[own] += counts[i * blocks + j];
        ++partners[own];
      }
    }
  }
  const double overall =
      std::reduce(means.begin(), means.end()) / std::reduce(partners.begin(), partners.end());
  if (!(overall > 0)) return;
  for (std::size_t i = 0; i < blocks; ++i) means[i] /= std::max(partners[i], 1.0) * overall;
  for (std::size_t i = 0; i < blocks; ++i) {
    for (std::size_t j = i + reach + 1; j < blocks; ++j)
      excess[i * blocks + j] += counts[i * blocks + j] / overall - means[i] * means[j];
  }
}

}  // namespace

BlockAffinity::BlockAffinity(std::span<const Neighbourhoods> forests, std::size_t rows,
                             std::size_t block)
    : blocks_((rows + block - 1) / block),
      affinities_(blocks_ * blocks_),
      sums_((blocks_ + 1) * (blocks_ + 1)) {
  std::vector<std::uint16_t> block_of_row(rows);
  for (std::size_t t = 0; t < rows; ++t) block_of_row[t] = t / block;
  std::size_t least_reach = blocks_;
  for (const Neighbourhoods& forest : forests) {
    const std::size_t reach = (forest.window + block - 1) / block;
    add_excess(forest, blocks_, block_of_row, reach, affinities_);
    least_reach = std::min(least_reach, reach);
  }

  // The square root steadies the variance of counts, so that a few twins do not outweigh a segment.
  std::vector<double> means(blocks_);
  for (std::size_t i = 0; i < blocks_; ++i) {
    for (std::size_t j = i + least_reach + 1; j < blocks_; ++j) {
      const double ratio = 1 + affinities_[i * blocks_ + j] / static_cast<double>(forests.size());
      const double root = 2 * std::sqrt(std::max(ratio, 0.0));
      affinities_[i * blocks_ + j] = root;
      affinities_[j * blocks_ + i] = root;
    }
  }
  const auto is_far = [&](std::size_t i, std::size_t j) {
    return std::max(i, j) - std::min(i, j) > least_reach;
  };
  for (std::size_t i = 0; i < blocks_; ++i) {
    double partners = 0;
    for (std::size_t j = 0; j < blocks_; ++j) {
      means[i] += affinities_[i * blocks_ + j];
      partners += is_far(i, j) ? 1 : 0;
    }
    means[i] /= std::max(partners, 1.0);
  }
  const double overall = std::reduce(means.begin(), means.end()) / static_cast<double>(blocks_);
  for (std::size_t i = 0; i < blocks_; ++i) {
    double row_sum = 0;
    for (std::size_t j = 0; j < blocks_; ++j) {
      double& affinity = affinities_[i * blocks_ + j];
      if (is_far(i, j)) affinity += overall - means[i] - means[j];
      row_sum += affinity;
      sums_[(i + 1) * (blocks_ + 1) + j + 1] = sums_[i * (blocks_ + 1) + j + 1] + row_sum;
    }
  }
}

double BlockAffinity::sum_over(std::size_t first, std::size_t end) const {
  const std::size_t width = blocks_ + 1;
  return sums_[end * width + end] - 2 * sums_[end * width + first] + sums_[first * width + first];
}

double BlockAffinity::of(std::size_t first, std::size_t end) const {
  return -sum_over(first, end) / static_cast<double>(end - first);
}

}  // namespace shiftbench
