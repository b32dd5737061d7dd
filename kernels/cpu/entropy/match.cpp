// Counts of matching templates in short windows, for approximate entropy (Pincus, 1995) and sample
// entropy (Richman, Lake and Moorman, 2004). A template is a run of m or m + 1 samples, and two
// match if no two corresponding samples differ by more than the radius.
//
// Bit d of row i says whether sample i matches sample i + d, counted round a ring that has a gap
// after the last sample. The matches of template i are then the AND of m consecutive rows, with no
// shifting. Samples are compared as 16-bit integers, four times as many to a vector as doubles. The
// few pairs too near the radius for that are compared again in double, so the counts are exact.
// Threads share the windows.
#include <bit>

#include "shiftbench/cpu/entropy/match_long.hpp"
#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/entropy/match.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/entropy/match_sums-inl.hpp"
#include "shiftbench/cpu/entropy/quantise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

constexpr std::size_t kWordBits = 64;

class WindowMatcher {
 public:
  explicit WindowMatcher(const MatchJob& job)
      : job_(job),
        length_(job.windows.length),
        words_(length_ / kWordBits + 1),
        ring_size_(words_ * kWordBits),
        stride_(round_up(length_ + kMaxOrder, kPadding) + kPadding),
        ring_(2 * ring_size_, kGap),
        sure_(words_ * stride_),
        possible_(words_ * stride_),
        counts_(stride_) {}

  void match(const double* x, MatchSums* bands) {
    const double radius = radius_of({x, length_}, job_.radius);
    const Quantiser quantiser({x, length_}, radius);
    quantiser.quantise({x, length_}, ring_.data());
    std::copy_n(ring_.data(), length_, &ring_[ring_size_]);
    compare(quantiser.bounds());
    settle_close_calls(x, radius);
    count_matches();
    sum_bands(counts_.data(), job_.templates(), bands);
  }

 private:
  /// Further than the radius from every sample, so that the gap matches nothing.
  static constexpr std::int16_t kGap = INT16_MAX;

  /// Each distance's excess over the sure bound is saturated to a byte before it is tested. Under
  /// AVX2, Highway takes the bits of a 16-bit mask with `pext`, which AMD's cores before Zen 3 run
  /// in microcode, slowly enough to cost several times the rest of this kernel.
  void compare(MatchBounds bounds) {
    constexpr auto kBytes = kTag<std::int8_t>;
    constexpr hn::Half<hn::ScalableTag<std::int8_t>> kHalfOfBytes;
    const auto sure_below = splat(bounds.sure);
    const auto margin = splat(static_cast<std::int8_t>(bounds.possible - bounds.sure));
    const std::int16_t* const ring = ring_.data();
    const std::size_t length = length_;
    for (std::size_t word = 0; word < words_; ++word) {
      auto* sure = reinterpret_cast<std::uint8_t*>(sure_.data() + word * stride_);
      auto* possible = reinterpret_cast<std::uint8_t*>(possible_.data() + word * stride_);
      for (std::size_t i = 0; i < length; ++i) {
        const auto sample = splat(ring[i]);
        for (std::size_t bit = 0; bit < kWordBits; bit += kLanes<std::int8_t>) {
          const std::int16_t* const others = ring + i + word * kWordBits + bit;
          const auto lower = hn::Abs(load(others) - sample) - sure_below;
          const auto upper = hn::Abs(load(others + kLanes<std::int16_t>) - sample) - sure_below;
          const auto excess = hn::Combine(kBytes, hn::DemoteTo(kHalfOfBytes, upper),
                                          hn::DemoteTo(kHalfOfBytes, lower));
          hn::StoreMaskBits(kBytes, excess < hn::Zero(kBytes), sure + 8 * i + bit / 8);
          hn::StoreMaskBits(kBytes, excess < margin, possible + 8 * i + bit / 8);
        }
      }
    }
  }

  /// Compares in double precision each pair that is a possible match and not a sure one.
  void settle_close_calls(const double* x, double radius) {
    constexpr auto kWords = kTag<std::uint64_t>;
    for (std::size_t word = 0; word < words_; ++word) {
      std::uint64_t* const sure = sure_.data() + word * stride_;
      const std::uint64_t* const possible = possible_.data() + word * stride_;
      for (std::size_t first = 0; first < length_; first += kLanes<std::uint64_t>) {
        std::uint8_t rows[8] = {};
        hn::StoreMaskBits(kWords, hn::Not(load(sure + first) == load(possible + first)), rows);
        for (unsigned left = rows[0]; left != 0; left &= left - 1) {
          const std::size_t i = first + std::countr_zero(left);
          for (std::uint64_t undecided = sure[i] ^ possible[i]; undecided != 0;
               undecided &= undecided - 1) {
            const int bit = std::countr_zero(undecided);
            const std::size_t place = i + word * kWordBits + bit;
            const std::size_t j = place < ring_size_ ? place : place - ring_size_;
            sure[i] |= std::uint64_t{std::abs(x[i] - x[j]) <= radius} << bit;
          }
        }
      }
    }
  }

  void count_matches() {
    for (std::size_t i = 0; i < job_.templates(); i += kLanes<std::uint64_t>) {
      auto at_m = splat<std::uint64_t>(0);
      auto at_m1 = at_m;
      for (std::size_t word = 0; word < words_; ++word) {
        const std::uint64_t* rows = sure_.data() + word * stride_ + i;
        auto all = load(rows);
        for (int k = 1; k < job_.m; ++k) all = hn::And(all, load(rows + k));
        at_m += hn::PopulationCount(all);
        at_m1 += hn::PopulationCount(hn::And(all, load(rows + job_.m)));
      }
      store(pack_counts(at_m, at_m1), counts_.data() + i);
    }
  }

  const MatchJob& job_;
  std::size_t length_;
  std::size_t words_;
  std::size_t ring_size_;
  std::size_t stride_;
  /// The ring twice over, so that a row's reads never wrap.
  Buffer<std::int16_t> ring_;
  /// Word w of row i is at w * stride_ + i.
  Buffer<std::uint64_t> sure_;
  Buffer<std::uint64_t> possible_;
  Buffer<std::uint64_t> counts_;
};

/// The range holds whole windows.
void match_short_windows(const MatchJob& job, Range range, MatchSums* out) {
  WindowMatcher matcher(job);
  const std::size_t bands = job.bands();
  for (std::size_t window = range.first / bands; window < range.last / bands; ++window) {
    matcher.match(job.windows[window].data(), out);
    out += bands;
  }
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(match_short_windows);

Items<MatchJob> template_matches(const MatchJob& job, Call& call) {
  // Beyond this length, sorting the window costs less than comparing all its pairs.
  constexpr std::size_t kLongestShortWindow = 1536;
  if (job.windows.length > kLongestShortWindow) return match_long_windows(job, call);
  return fill_items(job, call, round_up(grain_of(job), job.bands()),
                    HWY_DYNAMIC_DISPATCH(match_short_windows));
}

}  // namespace shiftbench::cpu
#endif
