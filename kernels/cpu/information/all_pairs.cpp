// Two reductions over all pairs of points, in memory that grows only with the number of points. The
// sum of each point's Gaussian kernels gives the densities of KDE-MI (Moon and others, 1995). The
// median of the squared distances gives RuLSIF its kernel widths (Liu and others, 2013).
//
// In both, threads share the rows, and a row meets a vector of other points at a time.
#include <bit>
#include <mutex>
#include <numeric>

#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/information/all_pairs.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/information/points-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

template <class T>
double kernel_sum(const Points<T>& points, std::size_t count, std::size_t row) {
  // Longer sums are carried in double precision.
  constexpr std::size_t kRun = 64 * kLanes<T>;
  const auto terms = [&](std::size_t first) HWY_ATTR {
    return exp2_negative(points.squared_distances(row, first) *
                         splat(static_cast<T>(-std::numbers::log2e / 2)));
  };
  const std::size_t whole = count / kLanes<T> * kLanes<T>;
  double total = sum_lanes(hn::IfThenElseZero(hn::FirstN(kTag<T>, count - whole), terms(whole)));
  for (std::size_t start = 0; start < whole; start += kRun) {
    Vec<T> sum = splat<T>(0);
    for (std::size_t j = start; j < std::min(whole, start + kRun); j += kLanes<T>) sum += terms(j);
    total += sum_lanes(sum);
  }
  return total;
}

template <class T>
Items<KernelSumJob> kernel_sums_in(const KernelSumJob& job, Call& call) {
  const Points<T> points(job.points);
  return fill_items(job, call, grain_of(job),
                    [&](const KernelSumJob&, Range range, double* out) HWY_ATTR {
                      for (std::size_t row = range.first; row < range.last; ++row)
                        *out++ = kernel_sum(points, job.items(), row);
                    });
}

Items<KernelSumJob> all_kernel_sums(const KernelSumJob& job, Call& call) {
  if (job.fits_single_precision()) return kernel_sums_in<float>(job, call);
  call.variant = "double";
  return kernel_sums_in<double>(job, call);
}

/// Radix selection of the median. The bits of positive doubles sort as the numbers do, so a
/// histogram of their leading digit shows where the median lies. The distances are computed again
/// for each digit, until those that share the median's digits are few enough to keep and sort.
class DistanceRanks {
 public:
  DistanceRanks(MatrixView rows, Call& call) : rows_(rows.rows), points_(rows), call_(call) {}

  double median() {
    const std::vector<std::uint64_t> counts = histogram(0, kFirstShift);
    const std::uint64_t total = std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
    if (total == 0) return 0;
    return middle(counts, 0, kFirstShift, (total - 1) / 2, total % 2 == 0);
  }

 private:
  static constexpr int kDigitBits = 16;
  static constexpr int kFirstShift = 64 - kDigitBits;
  static constexpr std::uint64_t kDigitMask = (1 << kDigitBits) - 1;
  /// These take 32 MB.
  static constexpr std::size_t kMostKept = 4'000'000;
  /// In entries of the square matrix, of which half are computed.
  static constexpr std::size_t kFewestPairsPerTask = 500'000;
  static constexpr std::size_t kMostPairsPerTask = 4'000'000;

  /// Calls visit(state, bits) for each positive distance, and merge(state) for each task.
  template <class State, class Visit, class Merge>
  void for_each_distance(const State& blank, Visit visit, Merge merge) {
    const std::size_t pairs = rows_ * rows_;
    const std::size_t tasks = 1 + pairs / spread(pairs, kFewestPairsPerTask, kMostPairsPerTask);
    std::mutex mutex;
    parallel_for(std::min<std::size_t>(tasks, rows_), [&](std::size_t task) HWY_ATTR {
      State state = blank;
      Buffer<std::uint64_t> bits(rows_ + kPadding);
      // Later rows have more pairs, so the tasks take the rows in turn.
      for (std::size_t i = task; i < rows_; i += tasks) {
        for (std::size_t j = 0; j < i; j += kLanes<double>) {
          store(hn::BitCast(kTag<std::uint64_t>, points_.squared_distances(i, j)), &bits[j]);
        }
        for (std::size_t j = 0; j < i; ++j) {
          if (bits[j] != 0) visit(state, bits[j]);
        }
      }
      call_.advance(0);
      const std::scoped_lock lock(mutex);
      merge(state);
    });
  }

  /// Counts by the digit at `shift`, among distances whose higher bits are `prefix`.
  std::vector<std::uint64_t> histogram(std::uint64_t prefix, int shift) {
    using Counts = std::vector<std::uint64_t>;
    Counts total(1 << kDigitBits);
    for_each_distance(
        Counts(total.size()),
        [=](Counts& counts, std::uint64_t bits) {
          if (bits >> shift >> kDigitBits == prefix) ++counts[bits >> shift & kDigitMask];
        },
        [&](const Counts& counts) {
          std::ranges::transform(total, counts, total.begin(), std::plus());
        });
    return total;
  }

  /// The distance of this rank among those counted, or its mean with the next.
  double middle(const std::vector<std::uint64_t>& counts, std::uint64_t prefix, int shift,
                std::uint64_t rank, bool with_next) {
    std::uint64_t digit = 0;
    std::uint64_t within = rank;
    for (; within >= counts[digit]; ++digit) within -= counts[digit];
    if (with_next && within + 1 == counts[digit]) {
      // The two have different digits, so each is selected by itself.
      const double lower = middle(counts, prefix, shift, rank, false);
      const double upper = middle(counts, prefix, shift, rank + 1, false);
      return (lower + upper) / 2;
    }
    prefix = prefix << kDigitBits | digit;
    if (shift == 0) return std::bit_cast<double>(prefix);
    if (counts[digit] > kMostKept) {
      return middle(histogram(prefix, shift - kDigitBits), prefix, shift - kDigitBits, within,
                    with_next);
    }
    using Values = std::vector<double>;
    Values kept;
    for_each_distance(
        Values(),
        [=](Values& found, std::uint64_t bits) {
          if (bits >> shift == prefix) found.push_back(std::bit_cast<double>(bits));
        },
        [&](const Values& found) { kept.insert(kept.end(), found.begin(), found.end()); });
    vector_sort(kept.data(), kept.size(), hwy::SortAscending());
    return (kept[within] + kept[within + (with_next ? 1 : 0)]) / 2;
  }

  std::size_t rows_;
  Points<double> points_;
  Call& call_;
};

double median_of_distances(const MedianDistanceJob& job, Call& call) {
  return DistanceRanks(job.points, call).median();
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(all_kernel_sums);
HWY_EXPORT(median_of_distances);

Items<KernelSumJob> kernel_sums(const KernelSumJob& job, Call& call) {
  return HWY_DYNAMIC_DISPATCH(all_kernel_sums)(job, call);
}

Items<MedianDistanceJob> median_distance(const MedianDistanceJob& job, Call& call) {
  return {HWY_DYNAMIC_DISPATCH(median_of_distances)(job, call)};
}

}  // namespace shiftbench::cpu
#endif
