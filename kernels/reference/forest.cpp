// The scenario-based random forest of Botsch and Nossek (2007), "Feature Selection for Change
// Detection in Multivariate Time-Series". A tree is grown on whole scenarios drawn with
// replacement, which gives each row a weight. A node takes the split with the greatest gain in Gini
// impurity among a random draw of the features, until it is pure (Breiman, 2001). The votes with
// one feature permuted give that feature's importance, by equation 23.
#include <map>
#include <numeric>
#include <optional>

#include "shiftbench/common/forest_draws.hpp"
#include "shiftbench/reference/kernels.hpp"

namespace shiftbench::reference {
namespace {

using ClassWeights = std::vector<double>;
using NodeRows = std::vector<std::size_t>;

double sum_of(const ClassWeights& weights) {
  return std::accumulate(weights.begin(), weights.end(), 0.0);
}

double gini(const ClassWeights& weights) {
  return 1 - std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0) /
                 std::pow(sum_of(weights), 2);
}

struct Split {
  std::uint32_t feature;
  double threshold;
  double gain;
};

class Grower {
 public:
  Grower(const TreeJob& job, std::size_t tree) : job_(job), tree_(tree) {}

  double weight_of(std::size_t row) const {
    return static_cast<double>(job_.weights[row]) * job_.bags.draws(tree_, row);
  }

  ClassWeights weights_of(const NodeRows& rows) const {
    ClassWeights weights(job_.classes);
    for (const std::size_t row : rows) weights[job_.labels[row]] += weight_of(row);
    return weights;
  }

  std::optional<Split> best_split(const NodeRows& rows, std::size_t node) const {
    std::vector<std::uint32_t> order(job_.rows.columns);
    std::iota(order.begin(), order.end(), 0U);
    std::vector<Split> splits;
    for (std::uint32_t i = 0; i < order.size() && (i < job_.tried || splits.empty()); ++i) {
      draw_feature(job_.seed, tree_, node, i, order.data(), order.size());
      add_splits(rows, order[i], splits);
    }
    if (splits.empty()) return std::nullopt;
    const double least = std::ranges::max(splits, {}, &Split::gain).gain - TreeJob::kGainTie;
    std::erase_if(splits, [&](const Split& split) { return split.gain < least; });
    return std::ranges::min(
        splits, {}, [](const Split& split) { return std::pair(split.feature, split.threshold); });
  }

 private:
  void add_splits(const NodeRows& rows, std::uint32_t feature, std::vector<Split>& splits) const {
    std::map<double, NodeRows> by_value;
    for (const std::size_t row : rows) by_value[job_.rows(row, feature)].push_back(row);
    const ClassWeights all = weights_of(rows);
    ClassWeights left(all.size());
    ClassWeights right = all;
    for (auto lower = by_value.begin(); std::next(lower) != by_value.end(); ++lower) {
      const auto upper = std::next(lower);
      for (const std::size_t row : lower->second) {
        left[job_.labels[row]] += weight_of(row);
        right[job_.labels[row]] -= weight_of(row);
      }
      const double middle = (lower->first + upper->first) / 2;
      // The middle of two neighbouring doubles may round to the upper one.
      const double threshold = middle < upper->first ? middle : lower->first;
      const double impurity =
          (sum_of(left) * gini(left) + sum_of(right) * gini(right)) / sum_of(all);
      splits.push_back({feature, threshold, gini(all) - impurity});
    }
  }

  const TreeJob& job_;
  std::size_t tree_;
};

/// value_of(tree, feature) is what a tree sees of the row.
template <class ValueOf>
std::uint32_t votes_for(const VoteJob& job, std::size_t row, std::size_t label, ValueOf value_of) {
  std::uint32_t votes = 0;
  for (std::size_t tree = 0; tree < job.forest->roots.size(); ++tree) {
    if (!job.votes_on(tree, row)) continue;
    const TreeNode* const root = &job.forest->nodes[job.forest->roots[tree]];
    const TreeNode* node = root;
    while (node->feature >= 0)
      node = root + node->next + (value_of(tree, node->feature) <= node->threshold ? 0 : 1);
    votes += node->next == label ? 1 : 0;
  }
  return votes;
}

}  // namespace

Tree grow_tree(const TreeJob& job, std::size_t item) {
  const Grower grower(job, item);
  std::vector<NodeRows> rows_of(1);
  for (std::size_t row = 0; row < job.rows.rows; ++row) {
    if (grower.weight_of(row) > 0) rows_of[0].push_back(row);
  }
  std::vector<std::size_t> depth_of = {0};
  Tree tree;
  for (std::size_t node = 0; node < rows_of.size(); ++node) {
    const NodeRows rows = std::move(rows_of[node]);
    const ClassWeights weights = grower.weights_of(rows);
    const bool stops =
        std::ranges::max(weights) == sum_of(weights) || !job.may_fork_at(depth_of[node]);
    const std::optional<Split> split = stops ? std::nullopt : grower.best_split(rows, node);
    if (!split) {
      const auto heaviest = std::ranges::max_element(weights) - weights.begin();
      tree.nodes.push_back({.next = static_cast<std::uint32_t>(heaviest)});
      continue;
    }
    if (node == 0) tree.root_gain = split->gain;
    const std::size_t left = rows_of.size();
    tree.nodes.push_back({split->threshold, static_cast<std::int32_t>(split->feature),
                          static_cast<std::uint32_t>(left)});
    rows_of.resize(left + 2);
    const std::size_t child_depth = depth_of[node] + 1;
    depth_of.resize(left + 2, child_depth);
    for (const std::size_t row : rows) {
      const std::size_t child = job.rows(row, split->feature) <= split->threshold ? left : left + 1;
      rows_of[child].push_back(row);
    }
  }
  return tree;
}

std::uint32_t forest_votes(const VoteJob& job, std::size_t item) {
  const std::size_t row = item / job.forest->classes;
  return votes_for(job, row, item % job.forest->classes,
                   [&](std::size_t, std::size_t feature) { return job.rows(row, feature); });
}

std::uint32_t permuted_votes(const PermutedVoteJob& job, std::size_t item) {
  const std::size_t row = item / job.forest->classes / job.features;
  const std::size_t permuted = job.first_feature + item / job.forest->classes % job.features;
  const auto value_of = [&](std::size_t tree, std::size_t feature) {
    if (feature != permuted) return job.rows(row, feature);
    const RowPermutation permutation(job.seed, tree, feature, job.rows.rows);
    const auto is_voter = [&](std::size_t other) { return job.votes_on(tree, other); };
    return job.rows(permutation.image(row, is_voter), feature);
  };
  return votes_for(job, row, item % job.forest->classes, value_of);
}

}  // namespace shiftbench::reference
