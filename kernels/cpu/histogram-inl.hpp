// Shannon entropy of integer codes.
#if defined(SHIFTBENCH_CPU_HISTOGRAM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SHIFTBENCH_CPU_HISTOGRAM_INL
#undef SHIFTBENCH_CPU_HISTOGRAM_INL
#else
#define SHIFTBENCH_CPU_HISTOGRAM_INL
#endif

#include <span>

#include "shiftbench/cpu/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {

using Code = std::uint64_t;

/// With more kinds of code than this, they are sorted instead of binned. Exceeds 8!.
inline constexpr std::uint64_t kMostBins = 1 << 16;

class Histogram {
 public:
  /// For sequences of `size` codes below `kinds`.
  Histogram(std::uint64_t kinds, std::size_t size)
      : size_(size),
        bins_(kinds <= kMostBins ? round_up(kinds, kPadding) : 0),
        sorted_(bins_.empty() ? size : 0),
        totals_(std::min<std::uint64_t>(size, kinds) + 2 * kPadding) {}

  /// Null `weights` are all 1, and are the only ones allowed beyond kMostBins.
  double entropy(const Code* codes, const double* weights) {
    const std::size_t count =
        bins_.empty() ? total_by_sorting(codes) : total_by_bins(codes, weights);
    std::fill_n(&totals_[count], kLanes<double>, 0.0);
    Vec<double> sum = splat(0.0);
    for (std::size_t i = 0; i < count; i += kLanes<double>) sum += load(&totals_[i]);
    const double total = sum_lanes(sum);
    if (total == 0) return 0;
    Vec<double> entropy = splat(0.0);
    for (std::size_t i = 0; i < count; i += kLanes<double>) {
      const Vec<double> p = load(&totals_[i]) / splat(total);
      entropy = hn::NegMulAdd(p, hn::Log(kTag<double>, hn::Max(p, splat(1e-300))), entropy);
    }
    return sum_lanes(entropy);
  }

 private:
  std::size_t total_by_bins(const Code* codes, const double* weights) {
    double* const bins = bins_.data();
    for (std::size_t i = 0; i < size_; ++i) bins[codes[i]] += weights == nullptr ? 1 : weights[i];
    std::size_t count = 0;
    if (bins_.size() <= 4 * size_) {
      for (std::size_t i = 0; i < bins_.size(); i += kLanes<double>) {
        const Vec<double> totals = load(bins + i);
        count += hn::CompressStore(totals, totals > splat(0.0), kTag<double>, &totals_[count]);
        store(splat(0.0), bins + i);
      }
      return count;
    }
    for (std::size_t i = 0; i < size_; ++i) {
      totals_[count] = bins[codes[i]];
      count += bins[codes[i]] > 0 ? 1 : 0;
      bins[codes[i]] = 0;
    }
    return count;
  }

  std::size_t total_by_sorting(const Code* codes) {
    std::copy_n(codes, size_, sorted_.begin());
    vector_sort(sorted_.data(), size_, hwy::SortAscending());
    std::size_t count = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      if (i == 0 || sorted_[i] != sorted_[i - 1]) totals_[count++] = 0;
      totals_[count - 1] += 1;
    }
    return count;
  }

  std::size_t size_;
  Buffer<double> bins_;
  Buffer<Code> sorted_;
  Buffer<double> totals_;
};

inline bool sliding_pays(std::uint64_t kinds, std::size_t size, std::size_t step,
                         std::size_t windows) {
  return kinds <= kMostBins && 3 * step < size && windows >= 16;
}

/// The entropy of each run of `size` codes, `step` apart, by updating one histogram. Its sum of
/// c ln c is kept in fixed point, so no rounding error builds up along the way.
inline void slide_entropies(std::span<const Code> codes, std::uint64_t kinds, std::size_t size,
                            std::size_t step, double* out) {
  const auto count_log = [](std::size_t count) {
    return static_cast<double>(count) * std::log(static_cast<double>(count));
  };
  const double unit = 0x1p61 / count_log(size);
  std::vector<std::int64_t> gains(size);
  std::int64_t single_bin = 0;
  for (std::size_t count = 0; count < size; ++count) {
    gains[count] = static_cast<std::int64_t>(count_log(count + 1) * unit) - single_bin;
    single_bin += gains[count];
  }

  const double to_nats = 1 / (unit * static_cast<double>(size));
  std::vector<std::uint32_t> counts(kinds);
  std::int64_t sum = 0;
  for (std::size_t i = 0; i < size; ++i) sum += gains[counts[codes[i]]++];
  for (std::size_t first = 0;; first += step) {
    *out++ = static_cast<double>(single_bin - sum) * to_nats;
    if (first + size == codes.size()) return;
    for (std::size_t i = first; i < first + step; ++i) {
      sum -= gains[--counts[codes[i]]];
      sum += gains[counts[codes[i + size]]++];
    }
  }
}

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
