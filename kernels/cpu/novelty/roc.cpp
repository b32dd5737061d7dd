// The receiver operating characteristic of scores with labels 0 and 1. Each class is sorted by
// itself, so that the sort moves bare numbers, and a merge of the two then gives one point for each
// distinct score. The area is summed in integers, as trapezoids, and so is exact also with ties.
#include <array>
#include <cmath>

#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/buffer.hpp"

namespace shiftbench::cpu {

Items<RocJob> roc(const RocJob& job, Call& call) {
  std::array<std::vector<double>, 2> classes;
  for (std::vector<double>& scores : classes) scores.reserve(job.scores.size() + 1);
  for (std::size_t i = 0; i < job.scores.size(); ++i) {
    classes[job.labels[i]].push_back(job.scores[i]);
  }
  for (std::vector<double>& scores : classes) {
    vector_sort(scores.data(), scores.size(), hwy::SortDescending());
    // A NaN ends each list, since it equals no score and fmax ignores it.
    scores.push_back(NAN);
  }
  const auto& [negatives, positives] = classes;

  Items<RocJob> items(1);
  RocCounts& counts = items.front();
  counts.false_positives.reserve(job.scores.size());
  counts.true_positives.reserve(job.scores.size());
  for (std::uint32_t fp = 0, tp = 0; fp + tp < job.scores.size();) {
    const double score = std::fmax(negatives[fp], positives[tp]);
    const std::uint64_t tp_before = tp;
    while (positives[tp] == score) ++tp;
    for (; negatives[fp] == score; ++fp) counts.twice_area += tp_before + tp;
    counts.false_positives.push_back(fp);
    counts.true_positives.push_back(tp);
  }
  call.advance(1);
  return items;
}

}  // namespace shiftbench::cpu
