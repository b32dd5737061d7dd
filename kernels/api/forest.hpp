// Random forests whose bootstrap draws whole groups of rows.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "shiftbench/api/error_measure.hpp"
#include "shiftbench/api/matrix.hpp"

namespace shiftbench {

/// A row goes to node `next` if its feature is at most the threshold, and else to the one after.
struct TreeNode {
  double threshold = 0;
  /// Negative in a leaf.
  std::int32_t feature = -1;
  /// Counted from the tree's root; in a leaf, its class.
  std::uint32_t next = 0;

  bool operator==(const TreeNode&) const = default;
};

struct Tree {
  /// Level by level.
  std::vector<TreeNode> nodes;
  double root_gain = 0;
};

/// How often each tree drew each group.
struct Bags {
  std::span<const std::uint32_t> group_of_row;
  /// Trees by groups.
  std::span<const std::uint32_t> counts;
  std::size_t groups = 0;

  std::uint32_t draws(std::size_t tree, std::size_t row) const {
    return counts[tree * groups + group_of_row[row]];
  }
};

/// Grows a tree for each bag, by Gini gain and without pruning.
struct TreeJob {
  using Item = Tree;
  static constexpr std::string_view kName = "grow_trees";
  static constexpr double kTolerance = 1e-12;
  /// Gains this close count as equal; then the lowest feature wins, and the lowest threshold.
  static constexpr double kGainTie = 1e-12;

  MatrixView rows;
  std::span<const std::uint32_t> labels;
  std::size_t classes = 0;
  /// A row weighs this times its draws. Every bag has some weight.
  std::span<const std::uint32_t> weights;
  Bags bags;
  /// Features drawn at each node, and more while all drawn are constant in it.
  std::size_t tried = 0;
  std::uint64_t seed = 0;
  bool root_only = false;
  /// The most forks between the root and a leaf.
  std::size_t max_depth = SIZE_MAX;

  bool may_fork_at(std::size_t depth) const { return depth < (root_only ? 1 : max_depth); }
  std::size_t items() const { return bags.counts.size() / bags.groups; }
  double work_per_item() const { return 2000 * static_cast<double>(rows.rows * tried); }
  static double error(const Item& got, const Item& want) {
    return got.nodes == want.nodes ? scaled_error(got.root_gain, want.root_gain) : kMismatch;
  }
};

struct Forest {
  /// The trees, end to end.
  std::vector<TreeNode> nodes;
  std::vector<std::uint32_t> roots;
  std::size_t classes = 0;

  void add(const std::vector<TreeNode>& tree) {
    roots.push_back(static_cast<std::uint32_t>(nodes.size()));
    nodes.insert(nodes.end(), tree.begin(), tree.end());
  }
};

/// Item `row * classes + class` counts the trees that vote so. With bags, only the trees that did
/// not draw the row vote.
struct VoteJob {
  using Item = std::uint32_t;
  static constexpr std::string_view kName = "forest_votes";
  static constexpr double kTolerance = 0;

  const Forest* forest = nullptr;
  MatrixView rows;
  Bags bags;

  bool votes_on(std::size_t tree, std::size_t row) const {
    return bags.groups == 0 || bags.draws(tree, row) == 0;
  }
  std::size_t items() const { return rows.rows * forest->classes; }
  double work_per_item() const { return 100 * static_cast<double>(forest->roots.size()); }
  static double error(Item got, Item want) { return got == want ? 0 : kMismatch; }
};

/// The same once each tree has permuted one feature among the rows that it votes on. Item
/// `(row * features + feature - first_feature) * classes + class`.
struct PermutedVoteJob : VoteJob {
  static constexpr std::string_view kName = "permuted_votes";

  std::size_t first_feature = 0;
  std::size_t features = 0;
  std::uint64_t seed = 0;

  std::size_t items() const { return VoteJob::items() * features; }
};

}  // namespace shiftbench
