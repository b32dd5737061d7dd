// A window's samples as 16-bit integers, of which a vector holds four times as many as doubles. The
// integers decide most matches, and tell which pairs are too near the radius for them to decide.
#if defined(SHIFTBENCH_CPU_QUANTISE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SHIFTBENCH_CPU_QUANTISE_INL
#undef SHIFTBENCH_CPU_QUANTISE_INL
#else
#define SHIFTBENCH_CPU_QUANTISE_INL
#endif

#include <algorithm>
#include <span>

#include "shiftbench/common/deviation.hpp"
#include "shiftbench/cpu/support/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {

/// `leaf_sum` of term(x[i]), with its partial sums in vectors. `term` takes vectors of any size.
template <class Term>
HWY_INLINE double vector_leaf_sum(std::span<const double> x, Term term) {
  constexpr hn::CappedTag<double, 1> kOne;
  Vec<double> sums[kPairwiseLanes / kLanes<double>];
  for (auto& sum : sums) sum = splat(0.0);
  std::size_t i = 0;
  while (i + kPairwiseLanes <= x.size()) {
    for (auto& sum : sums) {
      sum += term(load(&x[i]));
      i += kLanes<double>;
    }
  }
  double lanes[kPairwiseLanes];
  for (std::size_t v = 0; v < std::size(sums); ++v) store(sums[v], lanes + v * kLanes<double>);
  double sum = ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])) +
               ((lanes[4] + lanes[5]) + (lanes[6] + lanes[7]));
  for (; i < x.size(); ++i) sum += hn::GetLane(term(hn::Set(kOne, x[i])));
  return sum;
}

/// The radius in the unit of the samples, to the same last bit as `spread_of_window` gives it.
HWY_INLINE double radius_of(std::span<const double> x, Radius radius) {
  if (!radius.relative) return radius.value;
  if (x.size() > kPairwiseLeaf)
    return radius.value * spread_of_window(x.data(), x.size()).deviation;
  const auto count = static_cast<double>(x.size());
  const double mean = vector_leaf_sum(x, [](auto samples) HWY_ATTR { return samples; }) / count;
  const double squares = vector_leaf_sum(x, [mean](auto samples) HWY_ATTR {
    const auto differences = samples - hn::Set(hn::DFromV<decltype(samples)>(), mean);
    return differences * differences;
  });
  return radius.value * std::sqrt(squares / count);
}

/// Quantised distances below `sure` match; those from `possible` up do not.
struct MatchBounds {
  std::int16_t sure;
  std::int16_t possible;
};

class Quantiser {
 public:
  HWY_INLINE Quantiser(std::span<const double> x, double radius) {
    const auto [low, high] = extremes(x);
    low_ = low;
    if (high - low <= radius) return;
    scale_ = std::min(kLevels / (high - low + radius), kLargestScale);
    // Truncation moves a distance by less than one level, and rounding by far less than this.
    constexpr double kRounding = 0.001;
    bounds_ = {static_cast<std::int16_t>(radius * scale_ - kRounding),
               static_cast<std::int16_t>(radius * scale_ + (2 + kRounding))};
  }

  MatchBounds bounds() const { return bounds_; }

  /// Takes samples of the window. `levels` gets one for each.
  HWY_INLINE void quantise(std::span<const double> x, std::int16_t* levels) const {
    constexpr hn::Rebind<std::int32_t, hn::ScalableTag<double>> kWide;
    constexpr hn::Rebind<std::int16_t, hn::ScalableTag<double>> kNarrow;
    if (x.size() < kLanes<double>) {
      for (const double sample : x) *levels++ = static_cast<std::int16_t>((sample - low_) * scale_);
      return;
    }
    const auto quantise_from = [&](std::size_t i) HWY_ATTR {
      const auto scaled = (load(&x[i]) - splat(low_)) * splat(scale_);
      hn::StoreU(hn::DemoteTo(kNarrow, hn::DemoteTo(kWide, scaled)), kNarrow, levels + i);
    };
    for (std::size_t i = 0; i + kLanes<double> < x.size(); i += kLanes<double>) quantise_from(i);
    quantise_from(x.size() - kLanes<double>);
  }

 private:
  /// The window's range plus the radius is quantised into this many levels.
  static constexpr double kLevels = 32000;

  static HWY_INLINE std::pair<double, double> extremes(std::span<const double> x) {
    if (x.size() < kLanes<double>) return {std::ranges::min(x), std::ranges::max(x)};
    Vec<double> low = load(&x[x.size() - kLanes<double>]);
    Vec<double> high = low;
    for (std::size_t i = 0; i + kLanes<double> < x.size(); i += kLanes<double>) {
      low = hn::Min(low, load(&x[i]));
      high = hn::Max(high, load(&x[i]));
    }
    return {hn::GetLane(hn::MinOfLanes(kTag<double>, low)),
            hn::GetLane(hn::MaxOfLanes(kTag<double>, high))};
  }

  double low_ = 0;
  /// These two stay so if all samples match.
  double scale_ = 0;
  MatchBounds bounds_ = {1, 1};
};

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
