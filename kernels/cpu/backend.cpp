// The table of the cpu back end's kernels, and the choice of an instruction set at run time.
#include "shiftbench/cpu/backend.hpp"

#include <hwy/targets.h>

#include <algorithm>

#include "shiftbench/api/summaries.hpp"
#include "shiftbench/cpu/kernels.hpp"

namespace shiftbench::cpu {
namespace {

std::string name_of(std::int64_t target) {
  return target == HWY_AVX3 ? "AVX-512" : hwy::TargetName(target);
}

// Read once, because restricting Highway to one target hides the others.
const std::vector<std::int64_t>& usable_targets() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::int64_t chosen_target = 0;

}  // namespace

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const std::int64_t target : usable_targets()) names.push_back(name_of(target));
  return names;
}

std::string simd_target() {
  if (usable_targets().empty()) return "none";
  return name_of(chosen_target != 0 ? chosen_target : usable_targets().front());
}

bool use_simd_target(std::string_view name) {
  const auto target = std::ranges::find(usable_targets(), name, name_of);
  if (target == usable_targets().end()) return false;
  chosen_target = *target;
  hwy::SetSupportedTargetsForTest(chosen_target);
  return true;
}

Backend make_backend() {
  Backend backend{.name = "cpu", .description = "Highway and oneTBB"};
  if (usable_targets().empty()) backend.unavailable = "the processor has neither SSE4 nor NEON";
  KernelTable& table = backend.kernels;
  table.add<ElmJob>({elm_members});
  table.add<ElmMeanJob>({summarising<ElmMeanJob, elm_members>});
  table.add<LsmiJob>({lsmi});
  table.add<MlsmiJob>({mlsmi});
  table.add<MlmiJob>({mlmi});
  table.add<RulsifJob>({rulsif});
  table.add<RulsifScoreJob>({rulsif_scores});
  table.add<MedianDistanceJob>({median_distance});
  table.add<KernelSumJob>({kernel_sums});
  table.add<NeighbourJob>({neighbour_counts});
  table.add<MatchJob>({template_matches});
  table.add<MatchEntropyJob>({match_entropies});
  table.add<PairCountJob>({pair_counts});
  table.add<FuzzyJob>({fuzzy_similarity});
  table.add<FuzzyEntropyJob>({summarising<FuzzyEntropyJob, fuzzy_similarity>});
  table.add<OrdinalJob>({ordinal_entropy});
  table.add<IncrementJob>({increment_entropy});
  table.add<EmdJob>({emd});
  table.add<ImfEntropyJob>({imf_entropies});
  table.add<FilterJob>({adaptive_filter});
  table.add<LearningEntropyJob>({learning_entropy});
  table.add<EseJob>({extreme_seeking_entropy});
  table.add<GpdJob>({gpd_fit});
  table.add<TrialJob>({novelty_trials});
  table.add<RocJob>({roc});
  table.add<SubsequenceJob>({nearest_subsequences});
  table.add<TreeJob>({grow_trees});
  table.add<VoteJob>({forest_votes});
  table.add<PermutedVoteJob>({permuted_votes});
  return backend;
}

}  // namespace shiftbench::cpu
