// A task takes a block of rows through one tree after another, so that each tree stays in cache.
#include <utility>

#include "shiftbench/common/descent.hpp"
#include "shiftbench/common/forest_draws.hpp"
#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/parallel.hpp"

namespace shiftbench::cpu {
namespace {

constexpr std::size_t kRowsPerTask = 512;

/// Calls visit(tree, its root, row, the row's class) for each vote on some rows.
template <class Visit>
void for_each_vote(const VoteJob& job, Range rows, Visit visit) {
  for (std::size_t tree = 0; tree < job.forest->roots.size(); ++tree) {
    const TreeNode* const root = &job.forest->nodes[job.forest->roots[tree]];
    for (std::size_t row = rows.first; row < rows.last; ++row) {
      if (job.votes_on(tree, row))
        visit(tree, root, row,
              descend(root, *root, [&](std::size_t feature) { return job.rows(row, feature); }));
    }
  }
}

void count_votes(const VoteJob& job, Range items, std::uint32_t* out) {
  const std::size_t classes = job.forest->classes;
  for_each_vote(job, {items.first / classes, items.last / classes},
                [&](std::size_t, const TreeNode*, std::size_t row, std::uint32_t label) {
                  ++out[row * classes + label - items.first];
                });
}

/// A permutation can change a vote only where the row's path tests its feature, and only from the
/// first such node on.
void count_permuted_votes(const PermutedVoteJob& job, Range items, std::uint32_t* out) {
  const std::size_t classes = job.forest->classes;
  const Range rows = {items.first / classes / job.features, items.last / classes / job.features};
  std::vector<std::uint32_t> plain(rows.size() * classes);
  std::vector<std::size_t> last_visit(job.features);
  std::size_t visit = 0;
  for_each_vote(
      job, rows, [&](std::size_t tree, const TreeNode* root, std::size_t row, std::uint32_t label) {
        ++plain[(row - rows.first) * classes + label];
        ++visit;
        for (TreeNode node = *root; node.feature >= 0;
             node = root[node.next + (job.rows(row, node.feature) > node.threshold ? 1 : 0)]) {
          const std::size_t slot = node.feature - job.first_feature;
          if (slot >= job.features || std::exchange(last_visit[slot], visit) == visit) continue;
          const std::size_t donor =
              RowPermutation(job.seed, tree, node.feature, job.rows.rows)
                  .image(row, [&](std::size_t other) { return job.votes_on(tree, other); });
          std::uint32_t* const votes = out + ((row - rows.first) * job.features + slot) * classes;
          // This may wrap below 0, until the plain votes are added.
          --votes[label];
          ++votes[descend(root, node, [&](std::int32_t feature) {
            return job.rows(feature == node.feature ? donor : row, feature);
          })];
        }
      });
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t slot = 0; slot < job.features; ++slot) {
      for (std::size_t label = 0; label < classes; ++label) *out++ += plain[row * classes + label];
    }
  }
}

}  // namespace

Items<VoteJob> forest_votes(const VoteJob& job, Call& call) {
  return fill_items(job, call, kRowsPerTask * job.forest->classes, count_votes);
}

Items<PermutedVoteJob> permuted_votes(const PermutedVoteJob& job, Call& call) {
  return fill_items(job, call, kRowsPerTask * job.forest->classes * job.features,
                    count_permuted_votes);
}

}  // namespace shiftbench::cpu
