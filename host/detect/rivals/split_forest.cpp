#include "shiftbench/detect/rivals/split_forest.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "shiftbench/common/random.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench {
namespace {

/// The leaf that each row reaches. All rows take a step together and
/// without a branch, since their ways are unpredictable.
std::vector<std::uint32_t> leaves_reached(std::vector<TreeNode> nodes, MatrixView rows) {
  // In few-valued data a row often lies just on a threshold. The margin sends it left however the
  // unit rounds them.
  constexpr double kMargin = 4 * std::numeric_limits<double>::epsilon();
  std::vector<std::size_t> depths(nodes.size());
  for (std::uint32_t i = 0; i < nodes.size(); ++i) {
    TreeNode& node = nodes[i];
    if (node.feature < 0) {
      node = {.threshold = HUGE_VAL, .feature = 0, .next = i};  // A leaf leads to itself.
    } else {
      node.threshold += kMargin * std::abs(node.threshold);
      std::fill_n(&depths[node.next], 2, depths[i] + 1);
    }
  }
  std::vector<std::uint32_t> reached(rows.rows);
  for (std::size_t depth = 0; depth < depths.back(); ++depth) {
    for (std::size_t row = 0; row < rows.rows; ++row) {
      const TreeNode& node = nodes[reached[row]];
      reached[row] =
          node.next + static_cast<std::uint32_t>(rows(row, node.feature) > node.threshold);
    }
  }
  return reached;
}

/// A weighted mean in the making.
struct VoteMean {
  double sum = 0;
  double weight = 0;

  void add(double value, double of_weight) {
    sum += value * of_weight;
    weight += of_weight;
  }
};

/// Adds a tree's predictions to the rows that it did not draw.
void add_out_of_bag(const Tree& tree, const std::vector<std::uint32_t>& leaf_of,
                    std::span<const std::uint32_t> draws, std::span<const std::uint32_t> labels,
                    std::vector<VoteMean>& votes) {
  std::vector<VoteMean> leaves(tree.nodes.size());
  for (std::size_t row = 0; row < draws.size(); ++row)
    leaves[leaf_of[row]].add(labels[row], draws[row]);
  std::vector<double> predictions(leaves.size());
  std::ranges::transform(leaves, predictions.begin(), [](const VoteMean& leaf) {
    return leaf.sum / std::max(leaf.weight, 1.0);
  });
  for (std::size_t row = 0; row < draws.size(); ++row)
    votes[row].add(predictions[leaf_of[row]], 1 - std::min(draws[row], 1U));
}

}  // namespace

SplitForest::SplitForest(MatrixView rows, SplitForestShape shape, std::uint64_t seed)
    : rows_(rows), shape_(shape), seed_(seed), draws_(shape.trees * rows.rows) {
  constexpr std::uint32_t kWords = RandomWords::static_size;
  run_in_parallel(shape.trees, [&](std::size_t tree) {
    std::uint32_t* const draws = &draws_[tree * rows.rows];
    RandomWords words{};
    for (std::uint32_t i = 0; i < rows.rows; ++i) {
      if (i % kWords == 0) words = random_words(seed, Stream::kBags, tree, i);
      ++draws[uniform_below(words[i % kWords], rows.rows)];
    }
  });
}

std::vector<double> SplitForest::probabilities(Engine& engine, std::size_t split) const {
  const std::size_t count = rows_.rows;
  std::vector<std::uint32_t> labels(count, 1);
  std::fill_n(labels.begin(), split, 0);
  const std::vector<std::uint32_t> weights(count, 1);
  std::vector<std::uint32_t> own_groups(count);
  std::iota(own_groups.begin(), own_groups.end(), 0U);
  const std::vector<Tree> trees =
      engine.run(TreeJob{.rows = rows_,
                         .labels = labels,
                         .classes = 2,
                         .weights = weights,
                         .bags = {.group_of_row = own_groups, .counts = draws_, .groups = count},
                         .tried = static_cast<std::size_t>(std::sqrt(rows_.columns)),
                         .seed = seed_,
                         .max_depth = shape_.max_depth});

  // The trees are summed in a fixed number of parts, so that threads do not change the rounding.
  constexpr std::size_t kParts = 8;
  std::vector<std::vector<VoteMean>> parts(kParts, std::vector<VoteMean>(count));
  run_in_parallel(kParts, [&](std::size_t part) {
    for (std::size_t tree = part; tree < trees.size(); tree += kParts) {
      engine.check_in("out-of-bag probabilities");
      const auto leaf_of = leaves_reached(trees[tree].nodes, rows_);
      add_out_of_bag(trees[tree], leaf_of, bag(tree), labels, parts[part]);
    }
  });
  std::vector<double> probabilities(count);
  for (std::size_t row = 0; row < count; ++row) {
    VoteMean votes;
    for (const std::vector<VoteMean>& part : parts) {
      votes.sum += part[row].sum;
      votes.weight += part[row].weight;
    }
    const double prior =
        static_cast<double>(count - split - labels[row]) / static_cast<double>(count - 1);
    probabilities[row] = votes.weight > 0 ? votes.sum / votes.weight : prior;
  }
  return probabilities;
}

}  // namespace shiftbench
