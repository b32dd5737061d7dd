// What the fits of density ratios share: the rows of each fold, and their Gaussian kernels
// exp(-|sample - centre|² / (2 sigma²)), with a centre in each lane.
#if defined(SHIFTBENCH_CPU_KERNEL_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SHIFTBENCH_CPU_KERNEL_ROWS_INL
#undef SHIFTBENCH_CPU_KERNEL_ROWS_INL
#else
#define SHIFTBENCH_CPU_KERNEL_ROWS_INL
#endif

#include <numbers>
#include <span>
#include <vector>

#include "shiftbench/cpu/information/points-inl.hpp"
#include "shiftbench/cpu/support/dense-inl.hpp"
#include "shiftbench/cpu/support/parallel.hpp"
#include "shiftbench/cpu/support/subnormals.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {

using Losses = std::vector<double>;
using Rows = std::span<const std::uint32_t>;

/// Makes rows of the kernel matrix of one variable.
class KernelRows {
 public:
  KernelRows(MatrixView samples, MatrixView origins, Rows centres, double sigma)
      : samples_(samples),
        centres_(centres.size(), samples.columns),
        count_(centres.size()),
        rate_(-std::numbers::log2e / 2 / (sigma * sigma)) {
    for (std::size_t i = 0; i < count_; ++i) centres_.set(i, origins.slice(centres[i], 1).data);
  }

  /// A row for each of `rows`, and a column for each centre. The padding is 0.
  Dense operator()(Rows rows) const {
    Dense kernels(rows.size(), count_);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t l = 0; l < count_; l += kLanes<double>) {
        const auto squared = centres_.squared_distances(samples_.slice(rows[i], 1).data, 1, l);
        store(squared * splat(rate_), kernels[i] + l);
      }
    }
    for (std::size_t top = 0; top < rows.size(); top += kPanel) {
      for (std::size_t l = 0; l < count_; l += kLanes<double>) {
        Vec<double> powers[kPanel];
        for (std::size_t r = 0; r < kPanel; ++r) powers[r] = load(kernels[top + r] + l);
        raise_two_to(powers);
        for (std::size_t r = 0; r < kPanel; ++r) {
          const std::size_t used = top + r < rows.size() ? std::min(count_ - l, kLanes<double>) : 0;
          store(hn::IfThenElseZero(hn::FirstN(kTag<double>, used), powers[r]),
                kernels[top + r] + l);
        }
      }
    }
    return kernels;
  }

 private:
  MatrixView samples_;
  Points<double> centres_;
  std::size_t count_;
  double rate_;
};

/// The rows of each fold; without folds, one list of all rows.
inline std::vector<std::vector<std::uint32_t>> rows_by_fold(Rows labels, std::size_t rows,
                                                            std::size_t folds) {
  std::vector<std::vector<std::uint32_t>> lists(std::max<std::size_t>(folds, 1));
  for (std::uint32_t row = 0; row < rows; ++row) lists[folds == 0 ? 0 : labels[row]].push_back(row);
  return lists;
}

template <class Visit>
void in_chunks(Rows rows, Visit visit) {
  constexpr std::size_t kChunk = 64;
  for (std::size_t first = 0; first < rows.size(); first += kChunk) {
    visit(rows.subspan(first, std::min(kChunk, rows.size() - first)));
  }
}

/// `parallel_for` with tasks that take subnormal numbers for 0, on whichever thread they run.
inline void flushed_parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  parallel_for(count, [&](std::size_t task) {
    const FlushSubnormals flush;
    body(task);
  });
}

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
