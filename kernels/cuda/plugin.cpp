#include <exception>

#include "shiftbench/cuda/device.hpp"
#include "shiftbench/cuda/kernels.hpp"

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
  KernelTable& table = backend.kernels;
  table.add<ElmJob>({cuda::elm_members});
  table.add<RulsifScoreJob>({cuda::rulsif_scores, cuda::system_fits_shared_memory});
  table.add<KernelSumJob>({cuda::kernel_sums, cuda::tile_fits_shared_memory});
  table.add<MatchJob>({cuda::template_matches});
  table.add<FuzzyJob>({cuda::fuzzy_similarity});
  table.add<OrdinalJob>({cuda::ordinal_entropy});
  table.add<IncrementJob>({cuda::increment_entropy});
  table.add<EmdJob>({cuda::emd, cuda::has_short_windows});
  table.add<ImfEntropyJob>({cuda::imf_entropies});
  table.add<EseJob>({cuda::extreme_seeking_entropy, cuda::window_fits_shared_memory});
  table.add<TrialJob>({cuda::novelty_trials});
  table.add<RocJob>({cuda::roc});
  table.add<VoteJob>({cuda::forest_votes});
  table.add<PermutedVoteJob>({cuda::permuted_votes});
  return true;
}
