#include "shiftbench/reference/kernels.hpp"

namespace shiftbench::reference {
namespace {

template <class Job, typename Job::Item (*kOne)(const Job&, std::size_t)>
void add(KernelTable& table) {
  const auto all = [](const Job& job, Call& call) {
    Items<Job> items(job.items());
    for (std::size_t i = 0; i < items.size(); ++i) {
      items[i] = kOne(job, i);
      call.advance(1);
    }
    return items;
  };
  table.add<Job>({.run = all, .one = kOne});
}

}  // namespace

Backend make_backend() {
  Backend backend{.name = "reference", .description = "double precision, one thread"};
  KernelTable& table = backend.kernels;
  add<ElmJob, elm_member>(table);
  add<LsmiJob, lsmi>(table);
  add<MlsmiJob, mlsmi>(table);
  add<MlmiJob, mlmi>(table);
  add<RulsifJob, rulsif>(table);
  add<RulsifScoreJob, rulsif_score>(table);
  add<MedianDistanceJob, median_distance>(table);
  add<KernelSumJob, kernel_sum>(table);
  add<NeighbourJob, neighbour_counts>(table);
  add<MatchJob, template_matches>(table);
  add<FuzzyJob, fuzzy_similarity>(table);
  add<OrdinalJob, ordinal_entropy>(table);
  add<IncrementJob, increment_entropy>(table);
  add<FilterJob, adaptive_filter>(table);
  add<LearningEntropyJob, learning_entropy>(table);
  add<EseJob, extreme_seeking_entropy>(table);
  add<GpdJob, gpd_fit>(table);
  add<TrialJob, novelty_trial>(table);
  add<RocJob, roc>(table);
  return backend;
}

}  // namespace shiftbench::reference
