// The out-of-bag votes of a forest with each feature permuted in turn, for the importance in
// equation 23 of Botsch and Nossek (2007), "Feature Selection for Change Detection in Multivariate
// Time-Series".
//
// A permutation can change a vote only below a node that tests its feature, and only for the rows
// that it sends to the other side there. So each tree routes its rows once, and then only those
// rows again. Threads share the trees. They add integers, so the order in which they finish changes
// nothing.
#include <atomic>
#include <mutex>
#include <numeric>

#include "shiftbench/common/forest_draws.hpp"
#include "shiftbench/cpu/forest/router.hpp"
#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/forest/permuted_votes.cpp"
#include <hwy/foreach_target.h>
// Needs foreach_target.h first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

class Permuter {
 public:
  /// `table` is the job's, column by column. Changes of votes are added to `votes`.
  Permuter(const PermutedVoteJob& job, const double* table, std::uint32_t* votes)
      : job_(job),
        table_(table),
        votes_(votes),
        is_voter_(RowPermutation(0, 0, 0, job.rows.rows).span()),
        voters_(job.rows.rows),
        label_of_(voters_),
        seekers_(voters_),
        candidates_(voters_),
        flags_(voters_),
        takers_(voters_),
        donors_(voters_),
        shown_(job.rows.rows),
        router_(job.rows.rows) {}

  /// Adds the tree's votes without any permutation to `plain`.
  void add_tree(std::size_t tree, std::span<std::uint32_t> plain) {
    const Forest& forest = *job_.forest;
    root_ = &forest.nodes[forest.roots[tree]];
    std::iota(voters_.begin(), voters_.end(), 0U);
    for (const std::uint32_t row : voters_) is_voter_[row] = job_.votes_on(tree, row);
    forks_.clear();
    const Rows voters = router_.partitioner().select(
        voters_, voters_.data(), [&](std::uint32_t row) { return is_voter_[row]; });
    const auto column_of = [&](std::int32_t feature) { return column(feature); };
    const auto note_fork = [&](const TreeNode& node, Rows left, Rows right) {
      // The difference is unsigned, so a feature before the first is out of range too.
      if (node.feature - job_.first_feature < job_.features) forks_.push_back({node, left, right});
    };
    const auto vote = [&](std::uint32_t label, Rows rows) {
      for (const std::uint32_t row : rows) {
        label_of_[row] = label;
        ++plain[row * forest.classes + label];
      }
    };
    router_.route(root_, 0, voters, column_of, 1, note_fork, vote);
    std::ranges::stable_sort(forks_, {}, [](const Fork& fork) { return fork.node.feature; });
    // Each fork comes straight before those below it that test the same feature.
    const Fork* top = nullptr;
    for (const Fork& fork : forks_) {
      if (top == nullptr || top->node.feature != fork.node.feature || !top->holds(fork)) {
        top = &fork;
        permute({job_.seed, tree, static_cast<std::size_t>(fork.node.feature), job_.rows.rows},
                fork);
      }
      revote(fork.node, fork.left, true);
      revote(fork.node, fork.right, false);
    }
  }

 private:
  struct Fork {
    TreeNode node;
    Rows left;
    Rows right;

    bool holds(const Fork& other) const {
      return other.left.data() >= left.data() && other.left.data() < right.data() + right.size();
    }
  };

  const double* column(std::int32_t feature) const { return table_ + feature * job_.rows.rows; }

  /// Sets `shown_` for each row of the fork to the value of its donor, the row that the permutation
  /// maps it to. This is `RowPermutation::image` with all rows taking each step together, in
  /// vectors.
  void permute(RowPermutation permutation, const Fork& fork) {
    const Rows rows = {fork.left.data(), fork.left.size() + fork.right.size()};
    std::ranges::copy(rows, seekers_.begin());
    std::ranges::copy(rows, candidates_.begin());
    for (std::size_t count = rows.size(); count > 0;) {
      const Rows candidates = {candidates_.data(), count};
      for (std::uint32_t& candidate : candidates) candidate = permutation.scrambled(candidate);
      std::ranges::transform(candidates, flags_.begin(),
                             [&](std::uint32_t row) { return is_voter_[row] ^ 1U; });
      const std::size_t done = rows.size() - count;
      split_by_flags(candidates, flags_.data(), candidates_.data(), &donors_[done]);
      count =
          split_by_flags({seekers_.data(), count}, flags_.data(), seekers_.data(), &takers_[done]);
    }
    const double* const values = column(fork.node.feature);
    for (std::size_t i = 0; i < rows.size(); ++i) shown_[takers_[i]] = values[donors_[i]];
  }

  /// Votes again for the rows of one side that now cross to the other.
  void revote(TreeNode node, Rows side, bool is_left) {
    double* const shown = shown_.data();
    const Rows crossing = router_.partitioner().select(
        side, seekers_.data(),
        [=](std::uint32_t row) { return (shown[row] > node.threshold) == is_left; });
    const std::uint32_t other_child = node.next + (is_left ? 1 : 0);
    const auto column_of = [&](std::int32_t feature) {
      return feature == node.feature ? shown : column(feature);
    };
    const auto ignore_fork = [](const TreeNode&, Rows, Rows) {};
    const auto change_vote = [&](std::uint32_t label, Rows rows) {
      for (const std::uint32_t row : rows) {
        if (label_of_[row] != label) move_vote(row, node.feature, label);
      }
    };
    router_.route(root_, other_child, crossing, column_of, 1, ignore_fork, change_vote);
    // With their own values back, they cross at no fork further down their old path.
    const double* const own = column(node.feature);
    for (const std::uint32_t row : crossing) shown[row] = own[row];
  }

  void move_vote(std::size_t row, std::size_t feature, std::uint32_t label) {
    const std::size_t first =
        (row * job_.features + feature - job_.first_feature) * job_.forest->classes;
    // This may wrap below 0, until the plain votes are added.
    std::atomic_ref(votes_[first + label_of_[row]]).fetch_sub(1, std::memory_order_relaxed);
    std::atomic_ref(votes_[first + label]).fetch_add(1, std::memory_order_relaxed);
  }

  const PermutedVoteJob& job_;
  const double* table_;
  std::uint32_t* votes_;
  const TreeNode* root_ = nullptr;
  std::vector<std::uint8_t> is_voter_;
  std::vector<std::uint32_t> voters_, label_of_;
  /// Rows that still seek a donor, with their candidates; and rows that have one.
  std::vector<std::uint32_t> seekers_, candidates_, flags_, takers_, donors_;
  std::vector<double> shown_;
  std::vector<Fork> forks_;
  Router router_;
};

void add_trees(const PermutedVoteJob& job, const double* table, Range trees, std::uint32_t* votes,
               std::span<std::uint32_t> plain) {
  Permuter permuter(job, table, votes);
  for (std::size_t tree = trees.first; tree < trees.last; ++tree) permuter.add_tree(tree, plain);
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {
namespace {

HWY_EXPORT(add_trees);

std::vector<double> by_columns(MatrixView rows) {
  constexpr std::size_t kRowsPerTask = 256;
  std::vector<double> table(rows.rows * rows.columns);
  parallel_for(ceil_div(rows.rows, kRowsPerTask), [&](std::size_t task) {
    const std::size_t last = std::min(rows.rows, (task + 1) * kRowsPerTask);
    for (std::size_t column = 0; column < rows.columns; ++column) {
      for (std::size_t row = task * kRowsPerTask; row < last; ++row)
        table[column * rows.rows + row] = rows(row, column);
    }
  });
  return table;
}

}  // namespace

Items<PermutedVoteJob> permuted_votes(const PermutedVoteJob& job, Call& call) {
  constexpr std::size_t kFewestTrees = 2;
  constexpr std::size_t kMostTrees = 8;
  const std::size_t trees = job.forest->roots.size();
  const std::size_t grain = spread(trees, kFewestTrees, kMostTrees);
  const std::size_t classes = job.forest->classes;
  const std::vector<double> table = by_columns(job.rows);
  Items<PermutedVoteJob> votes(job.items());
  std::vector<std::uint32_t> plain(job.rows.rows * classes);
  std::mutex plain_mutex;
  parallel_for(ceil_div(trees, grain), [&](std::size_t task) {
    const Range range = {task * grain, std::min(trees, (task + 1) * grain)};
    std::vector<std::uint32_t> own(plain.size());
    HWY_DYNAMIC_DISPATCH(add_trees)(job, table.data(), range, votes.data(), own);
    call.advance(votes.size() * range.size() / trees);
    const std::lock_guard lock(plain_mutex);
    std::ranges::transform(plain, own, plain.begin(), std::plus());
  });
  auto out = votes.begin();
  for (std::size_t row = 0; row < job.rows.rows; ++row) {
    for (std::size_t slot = 0; slot < job.features; ++slot) {
      for (std::size_t label = 0; label < classes; ++label) *out++ += plain[row * classes + label];
    }
  }
  return votes;
}

}  // namespace shiftbench::cpu
#endif
