// The cpu back end's kernels, by family. Each makes all the items of a job, with Highway's vectors
// within a task and oneTBB's threads over the tasks.
//
// Highway compiles a source once for each instruction set: the source names itself in
// HWY_TARGET_INCLUDE, and foreach_target.h includes it again for each. The part under HWY_ONCE is
// compiled once, and dispatches. A header whose name ends in -inl has a guard that lets it be
// included once for each instruction set.
#pragma once

#include "shiftbench/api/backend.hpp"
#include "shiftbench/api/density_ratio.hpp"
#include "shiftbench/api/elm.hpp"
#include "shiftbench/api/emd.hpp"
#include "shiftbench/api/entropy.hpp"
#include "shiftbench/api/forest.hpp"
#include "shiftbench/api/neighbours.hpp"
#include "shiftbench/api/novelty.hpp"
#include "shiftbench/api/subsequences.hpp"
#include "shiftbench/api/summaries.hpp"

namespace shiftbench::cpu {

Items<ElmJob> elm_members(const ElmJob& job, Call& call);
Items<LsmiJob> lsmi(const LsmiJob& job, Call& call);
Items<MlsmiJob> mlsmi(const MlsmiJob& job, Call& call);
Items<MlmiJob> mlmi(const MlmiJob& job, Call& call);
Items<RulsifJob> rulsif(const RulsifJob& job, Call& call);
Items<RulsifScoreJob> rulsif_scores(const RulsifScoreJob& job, Call& call);
Items<MedianDistanceJob> median_distance(const MedianDistanceJob& job, Call& call);
Items<KernelSumJob> kernel_sums(const KernelSumJob& job, Call& call);
Items<NeighbourJob> neighbour_counts(const NeighbourJob& job, Call& call);

Items<MatchJob> template_matches(const MatchJob& job, Call& call);
Items<PairCountJob> pair_counts(const PairCountJob& job, Call& call);
Items<MatchEntropyJob> match_entropies(const MatchEntropyJob& job, Call& call);
Items<FuzzyJob> fuzzy_similarity(const FuzzyJob& job, Call& call);
Items<OrdinalJob> ordinal_entropy(const OrdinalJob& job, Call& call);
Items<IncrementJob> increment_entropy(const IncrementJob& job, Call& call);
Items<EmdJob> emd(const EmdJob& job, Call& call);
Items<ImfEntropyJob> imf_entropies(const ImfEntropyJob& job, Call& call);

Items<FilterJob> adaptive_filter(const FilterJob& job, Call& call);
Items<LearningEntropyJob> learning_entropy(const LearningEntropyJob& job, Call& call);
Items<EseJob> extreme_seeking_entropy(const EseJob& job, Call& call);
Items<GpdJob> gpd_fit(const GpdJob& job, Call& call);
Items<TrialJob> novelty_trials(const TrialJob& job, Call& call);
Items<RocJob> roc(const RocJob& job, Call& call);

Items<SubsequenceJob> nearest_subsequences(const SubsequenceJob& job, Call& call);

Items<TreeJob> grow_trees(const TreeJob& job, Call& call);
Items<VoteJob> forest_votes(const VoteJob& job, Call& call);
Items<PermutedVoteJob> permuted_votes(const PermutedVoteJob& job, Call& call);

}  // namespace shiftbench::cpu
