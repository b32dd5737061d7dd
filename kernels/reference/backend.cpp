#include "shiftbench/api/summaries.hpp"
#include "shiftbench/reference/kernels.hpp"

namespace shiftbench::reference {
namespace {

template <class Job, typename Job::Item (*kOne)(const Job&, std::size_t)>
void add(KernelTable& table, decltype(Kernel<Job>::audit) audit = nullptr) {
  table.add<Job>({.run = all_items<Job, kOne>, .one = kOne, .audit = audit});
}

template <class Job, auto kOnePart>
typename Job::Item summary(const Job& job, std::size_t item) {
  Items<typename Job::Parts> parts(job.rule.group);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    parts[i] = kOnePart(job.parts, item * parts.size() + i);
  }
  return job.rule(parts.data());
}

}  // namespace

Backend make_backend() {
  Backend backend{.name = "reference", .description = "double precision, one thread"};
  KernelTable& table = backend.kernels;
  add<ElmJob, elm_member>(table);
  add<ElmMeanJob, summary<ElmMeanJob, elm_member>>(table);
  add<LsmiJob, lsmi>(table);
  add<MlsmiJob, mlsmi>(table);
  add<MlmiJob, mlmi>(table);
  add<RulsifJob, rulsif>(table);
  add<RulsifScoreJob, rulsif_score>(table, audit_rulsif_score);
  add<MedianDistanceJob, median_distance>(table);
  add<KernelSumJob, kernel_sum>(table);
  add<NeighbourJob, neighbour_counts>(table);
  add<MatchJob, template_matches>(table);
  add<MatchEntropyJob, summary<MatchEntropyJob, template_matches>>(table);
  add<PairCountJob, summary<PairCountJob, template_matches>>(table);
  add<FuzzyJob, fuzzy_similarity>(table);
  add<FuzzyEntropyJob, summary<FuzzyEntropyJob, fuzzy_similarity>>(table);
  add<OrdinalJob, ordinal_entropy>(table);
  add<IncrementJob, increment_entropy>(table);
  add<EmdJob, emd>(table);
  add<ImfEntropyJob, imf_entropies>(table);
  add<FilterJob, adaptive_filter>(table);
  add<LearningEntropyJob, learning_entropy>(table);
  add<EseJob, extreme_seeking_entropy>(table);
  add<GpdJob, gpd_fit>(table);
  add<TrialJob, novelty_trial>(table);
  add<RocJob, roc>(table);
  add<SubsequenceJob, nearest_subsequences>(table, audit_nearest_subsequences);
  add<TreeJob, grow_tree>(table);
  add<VoteJob, forest_votes>(table);
  add<PermutedVoteJob, permuted_votes>(table);
  return backend;
}

}  // namespace shiftbench::reference
