// Counts of the matching pairs of templates in short windows, which are all that sample entropy
// needs. Unlike match.cpp, which counts the matches of each template, this compares a pair once.
//
// The samples lie on a ring of odd size, so that each pair is (i, i + d) for one lag d up to half
// the ring. A lane holds a sample i, and bit k of its 16-bit word says whether it matches at the
// k-th of 16 lags. The AND of m consecutive words gives the matches of template i, and a mask drops
// the pairs that run past the window's end. Samples are compared as 16-bit integers. A word with a
// distance too near the radius for that is made again in double, so the counts are exact.
// Threads share the windows.
#include <bit>

#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/entropy/pairs.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/entropy/quantise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

constexpr std::size_t kLagsPerWord = 16;
constexpr std::size_t kWordLanes = kLanes<std::uint16_t>;

class PairCounter {
 public:
  explicit PairCounter(const MatchJob& job)
      : job_(job),
        length_(job.windows.length),
        templates_(length_ - static_cast<std::size_t>(job.m)),
        ring_size_(length_ | 1),
        lags_(ring_size_ / 2),
        stride_(round_up(length_, kWordLanes)),
        ring_(stride_ + lags_ + kLagsPerWord),
        levels_(ring_.size()),
        words_(ceil_div(lags_, kLagsPerWord) * stride_ + kMaxOrder),
        close_calls_(words_.size() / kWordLanes + 1),
        is_template_(stride_),
        are_templates_(ring_.size(), UINT16_MAX) {
    std::fill_n(is_template_.begin(), templates_, UINT16_MAX);
    for (std::size_t j = templates_; j < ring_size_; ++j) {
      for (std::size_t k = 0; k < kLagsPerWord && k <= j; ++k) are_templates_[j - k] &= ~(1U << k);
    }
  }

  PairCounts count(std::span<const double> x) {
    const double radius = radius_of(x, job_.radius);
    const Quantiser quantiser(x, radius);
    std::int16_t* const levels = levels_.data();
    const std::size_t length = length_;
    quantiser.quantise(x, levels);
    quantiser.quantise(x.first(lags_), levels + ring_size_);
    // Close calls are listed without a branch, since no processor could predict where they are.
    CloseCalls* end = close_calls_.data();
    for (std::size_t lag = 1; lag <= lags_; lag += kLagsPerWord) {
      const std::size_t lags = lags_from(lag);
      std::uint16_t* const words = words_of(lag);
      for (std::size_t i = 0; i < length; i += kWordLanes) {
        *end = {i, lag, compare(levels + i, {lag, lag + lags}, quantiser.bounds(), words + i)};
        end += end->lanes != 0;
      }
    }
    settle({close_calls_.data(), end}, x, radius);
    return count_pairs();
  }

 private:
  /// A vector of words, by its first sample and lag. `lanes` has two bits for each word in doubt.
  struct CloseCalls {
    std::size_t first;
    std::size_t lag;
    std::uint64_t lanes;
  };

  std::size_t lags_from(std::size_t lag) const { return std::min(kLagsPerWord, lags_ + 1 - lag); }
  std::uint16_t* words_of(std::size_t lag) { return &words_[lag / kLagsPerWord * stride_]; }

  /// Makes one vector of words, and returns the lanes that are in doubt.
  static HWY_INLINE std::uint64_t compare(const std::int16_t* levels, Range lags,
                                          MatchBounds bounds, std::uint16_t* words) {
    constexpr auto kWords = kTag<std::uint16_t>;
    const auto own = load(levels);
    const auto sure = splat(bounds.sure);
    auto bits = hn::Zero(kWords);
    // Negative excesses wrap round, so this is the least of the others.
    auto least_excess = splat<std::uint16_t>(INT16_MAX);
    const auto add_lag = [&](std::size_t k) HWY_ATTR {
      const auto excess = hn::BitCast(kWords, hn::Abs(load(levels + lags.first + k) - own) - sure);
      const auto sign = hn::ShiftRightSame(excess, static_cast<int>(kLagsPerWord - 1 - k));
      bits = hn::OrAnd(bits, sign, splat(static_cast<std::uint16_t>(1U << k)));
      least_excess = hn::Min(least_excess, excess);
    };
    if (lags.size() == kLagsPerWord) {
#pragma GCC unroll 16
      for (std::size_t k = 0; k < kLagsPerWord; ++k) add_lag(k);
    } else {
      for (std::size_t k = 0; k < lags.size(); ++k) add_lag(k);
    }
    store(bits, words);

    const auto margin = splat(static_cast<std::int16_t>(bounds.possible - bounds.sure));
    const auto is_close = hn::BitCast(kTag<std::int16_t>, least_excess) < margin;
    // The bits come from a mask of bytes, for the reason that match.cpp gives.
    const auto bytes =
        hn::BitCast(kTag<std::int8_t>, hn::VecFromMask(kTag<std::int16_t>, is_close));
    return bits_of(hn::MaskFromVec(bytes));
  }

  static HWY_INLINE std::uint64_t bits_of(hn::Mask<hn::ScalableTag<std::int8_t>> mask) {
    std::uint64_t bits = 0;
    hn::StoreMaskBits(kTag<std::int8_t>, mask, reinterpret_cast<std::uint8_t*>(&bits));
    return bits;
  }

  HWY_INLINE void settle(std::span<const CloseCalls> vectors, std::span<const double> x,
                         double radius) {
    if (vectors.empty()) return;
    std::ranges::copy(x, ring_.begin());
    std::ranges::copy(x.first(lags_), &ring_[ring_size_]);
    constexpr std::uint64_t kEvenBits = 0x5555555555555555;
    for (const auto& [first, lag, lanes] : vectors) {
      for (std::uint64_t left = lanes & kEvenBits; left != 0; left &= left - 1) {
        const std::size_t i = first + std::countr_zero(left) / 2;
        words_of(lag)[i] = exact_word(i, lag, radius);
      }
    }
  }

  HWY_INLINE std::uint16_t exact_word(std::size_t i, std::size_t lag, double radius) const {
    unsigned word = 0;
    for (std::size_t k = 0; k < kLagsPerWord; k += kLanes<double>) {
      const auto distance = hn::Abs(load(&ring_[i + lag + k]) - splat(ring_[i]));
      std::uint8_t bits[8] = {};
      hn::StoreMaskBits(kTag<double>, distance <= splat(radius), bits);
      word |= unsigned{bits[0]} << k;
    }
    return static_cast<std::uint16_t>(word & ((1U << lags_from(lag)) - 1));
  }

  HWY_INLINE PairCounts count_pairs() const {
    const auto count_bits = [](Vec<std::uint16_t> words) HWY_ATTR {
      return hn::SumsOf8(hn::PopulationCount(hn::BitCast(kTag<std::uint8_t>, words)));
    };
    auto at_m = splat<std::uint64_t>(0);
    auto at_m1 = at_m;
    const std::uint16_t* words = words_.data();
    for (std::size_t lag = 1; lag <= lags_; lag += kLagsPerWord, words += stride_) {
      for (std::size_t i = 0; i < templates_; i += kWordLanes) {
        auto all = hn::And(load(&is_template_[i]), load(&are_templates_[i + lag]));
        for (int k = 0; k < job_.m; ++k) all = hn::And(all, load(words + i + k));
        at_m += count_bits(all);
        at_m1 += count_bits(hn::And(all, load(words + i + job_.m)));
      }
    }
    return {sum_lanes(at_m), sum_lanes(at_m1)};
  }

  const MatchJob& job_;
  std::size_t length_;
  /// Those that have a longer form.
  std::size_t templates_;
  std::size_t ring_size_;
  std::size_t lags_;
  std::size_t stride_;
  /// The ring and then its first half again, so that no read wraps; and the same quantised.
  Buffer<double> ring_;
  Buffer<std::int16_t> levels_;
  /// The word of sample i for the lags from 16 w + 1 on is at w * stride_ + i.
  Buffer<std::uint16_t> words_;
  std::vector<CloseCalls> close_calls_;
  /// Masks: whether i starts a template, and in bit k whether the ring's place j + k does.
  Buffer<std::uint16_t> is_template_;
  Buffer<std::uint16_t> are_templates_;
};

void count_short_windows(const PairCountJob& job, Range range, PairCounts* out) {
  PairCounter counter(job.parts);
  for (std::size_t window = range.first; window < range.last; ++window)
    *out++ = counter.count(job.parts.windows[window]);
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(count_short_windows);

namespace {

/// Beyond this length, sorting the window costs less than comparing all its pairs.
constexpr std::size_t kLongestPairWindow = 3072;

}  // namespace

Items<PairCountJob> pair_counts(const PairCountJob& job, Call& call) {
  if (job.parts.windows.length > kLongestPairWindow)
    return summarising<PairCountJob, template_matches>(job, call);
  return fill_items(job, call, grain_of(job), HWY_DYNAMIC_DISPATCH(count_short_windows));
}

Items<MatchEntropyJob> match_entropies(const MatchEntropyJob& job, Call& call) {
  if (job.rule.entropy != MatchEntropy::kSample || job.parts.windows.length > kLongestPairWindow)
    return summarising<MatchEntropyJob, template_matches>(job, call);
  const PairCountJob pairs = PairCountJob::of(job.parts);
  return fill_items(job, call, grain_of(job), [&](const auto&, Range range, double* entropies) {
    std::vector<PairCounts> counts(range.size());
    HWY_DYNAMIC_DISPATCH(count_short_windows)(pairs, range, counts.data());
    std::ranges::transform(counts, entropies, &PairCounts::entropy);
  });
}

}  // namespace shiftbench::cpu
#endif
