// The entry point of the CUDA plug-in: it opens a GPU and lists the kernels that run there.
#include <exception>

#include "shiftbench/cuda/guards/guarded_call.hpp"
#include "shiftbench/cuda/kernels.hpp"
#include "shiftbench/cuda/support/device.hpp"

namespace {

// Every kernel of the table runs behind the guards of guarded_call.hpp.
template <auto kKernel, class Job>
shiftbench::Items<Job> claiming(const Job& job, shiftbench::Call& call) {
  shiftbench::Items<Job> items;
  shiftbench::cuda::run_guarded(Job::kName, call,
                                [&](shiftbench::Call& attempt) { items = kKernel(job, attempt); });
  return items;
}

}  // namespace

extern "C" __attribute__((visibility("default"))) bool shiftbench_open_backend(
    int version, int device, shiftbench::Backend& backend) {
  using namespace shiftbench;
  if (version != kPluginVersion) return false;
  try {
    backend.description = cuda::Device::open(device).description();
  } catch (const std::exception& error) {
    backend.unavailable = error.what();
    return true;
  }
  backend.on_device = true;
  backend.gpu = std::make_shared<GpuFacts>(cuda::Device::current().facts());
  backend.why_lost = [] { return cuda::Device::current().why_lost(); };
  KernelTable& table = backend.kernels;
  table.add<ElmJob>({claiming<cuda::elm_members>, cuda::elm_suits_device});
  table.add<ElmMeanJob>({claiming<cuda::elm_means>, cuda::elm_mean_suits_device});
  table.add<LsmiJob>({claiming<cuda::lsmi>, cuda::lsmi_suits_device});
  table.add<MlsmiJob>({claiming<cuda::mlsmi>, cuda::mlsmi_suits_device});
  table.add<MlmiJob>({claiming<cuda::mlmi>, cuda::mlmi_suits_device});
  table.add<RulsifScoreJob>({claiming<cuda::rulsif_scores>, cuda::system_fits_shared_memory});
  table.add<KernelSumJob>({claiming<cuda::kernel_sums>, cuda::tile_fits_shared_memory});
  table.add<MatchJob>({claiming<cuda::template_matches>, cuda::suits_all_pairs});
  table.add<MatchEntropyJob>({claiming<cuda::match_entropies>, cuda::suits_all_pairs});
  table.add<PairCountJob>(
      {claiming<summarising<PairCountJob, cuda::template_matches>>,
       [](const PairCountJob& job) { return cuda::suits_all_pairs(job.parts); }});
  table.add<FuzzyJob>({claiming<cuda::fuzzy_similarity>});
  table.add<FuzzyEntropyJob>({claiming<cuda::fuzzy_entropies>});
  table.add<OrdinalJob>({claiming<cuda::ordinal_entropy>, cuda::suits_whole_windows});
  table.add<IncrementJob>({claiming<cuda::increment_entropy>, cuda::suits_whole_windows});
  table.add<EmdJob>({claiming<cuda::emd>, cuda::has_short_windows});
  table.add<ImfEntropyJob>({claiming<cuda::imf_entropies>, cuda::has_short_imfs});
  table.add<EseJob>({claiming<cuda::extreme_seeking_entropy>, cuda::window_fits_shared_memory});
  table.add<TrialJob>({claiming<cuda::novelty_trials>});
  table.add<RocJob>({claiming<cuda::roc>});
  table.add<SubsequenceJob>({claiming<cuda::nearest_subsequences>, cuda::runs_suit_device});
  table.add<VoteJob>({claiming<cuda::forest_votes>});
  table.add<PermutedVoteJob>({claiming<cuda::permuted_votes>});
  return true;
}
