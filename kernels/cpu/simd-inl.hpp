// Vector helpers. Like every -inl header, this is compiled once for each SIMD target.
#if defined(SHIFTBENCH_CPU_SIMD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SHIFTBENCH_CPU_SIMD_INL
#undef SHIFTBENCH_CPU_SIMD_INL
#else
#define SHIFTBENCH_CPU_SIMD_INL
#endif

#include <hwy/highway.h>
// Needs highway.h first.
#include <hwy/contrib/math/math-inl.h>

#include <array>
#include <numbers>

#include "shiftbench/common/random.hpp"
#include "shiftbench/cpu/buffer.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
inline constexpr hn::ScalableTag<T> kTag{};
template <class T>
inline constexpr std::size_t kLanes = hn::MaxLanes(kTag<T>);
template <class T>
using Vec = hn::Vec<hn::ScalableTag<T>>;

template <class T>
HWY_INLINE Vec<T> splat(T value) {
  return hn::Set(kTag<T>, value);
}

template <class T>
HWY_INLINE Vec<T> load(const T* from) {
  return hn::LoadU(kTag<T>, from);
}

template <class T>
HWY_INLINE void store(Vec<T> value, T* to) {
  hn::StoreU(value, kTag<T>, to);
}

template <class V>
HWY_INLINE hn::TFromV<V> sum_lanes(V value) {
  return hn::GetLane(hn::SumOfLanes(hn::DFromV<V>(), value));
}

/// Conversions of whole numbers below 2^52, which need no AVX-512.
HWY_INLINE Vec<double> to_double(Vec<std::uint64_t> whole) {
  return hn::Or(hn::BitCast(kTag<double>, whole), splat(0x1p52)) - splat(0x1p52);
}

HWY_INLINE Vec<std::uint64_t> to_whole(Vec<double> whole) {
  return hn::BitCast(kTag<std::uint64_t>, hn::Xor(whole + splat(0x1p52), splat(0x1p52)));
}

/// 2^x for x <= 0, to about 2e-7 of its value. Never below 2^-125.
HWY_INLINE Vec<float> exp2_negative(Vec<float> x) {
  // Adding this leaves the nearest integer in the low bits.
  const auto rounder = splat(0x1.8p23F);
  x = hn::Max(x, splat(-125.0F));
  const auto shifted = x + rounder;
  const auto fraction = x - (shifted - rounder);
  // The minimax polynomial on [-1/2, 1/2] that is exact at 0.
  auto power = splat(0.00132647271F);
  for (const float term : {0.00967151265F, 0.0555073374F, 0.240222421F, 0.693146978F, 1.0F}) {
    power = hn::MulAdd(power, fraction, splat(term));
  }
  const auto exponent = hn::ShiftLeft<23>(hn::BitCast(kTag<std::int32_t>, shifted));
  return hn::BitCast(kTag<float>, hn::BitCast(kTag<std::int32_t>, power) + exponent);
}

HWY_INLINE Vec<double> exp2_negative(Vec<double> x) {
  return hn::Exp(kTag<double>, hn::Max(x, splat(-1000.0)) * splat(std::numbers::ln2));
}

/// `random_words` with a 32-bit word in each 64-bit lane.
HWY_INLINE std::array<Vec<std::uint64_t>, 4> random_lanes(std::uint64_t seed, Stream stream,
                                                          Vec<std::uint64_t> item,
                                                          Vec<std::uint64_t> position) {
  // High halves hold junk until the end; MulEven ignores them.
  std::array words = {position, splat(static_cast<std::uint64_t>(stream)), item,
                      hn::ShiftRight<32>(item)};
  std::uint64_t key_low = seed;
  std::uint64_t key_high = seed >> 32;
  for (int round = 0; round < 10; ++round) {
    const auto low = hn::MulEven(hn::BitCast(kTag<std::uint32_t>, words[0]),
                                 splat<std::uint32_t>(PHILOX_M4x32_0));
    const auto high = hn::MulEven(hn::BitCast(kTag<std::uint32_t>, words[2]),
                                  splat<std::uint32_t>(PHILOX_M4x32_1));
    words = {hn::Xor3(hn::ShiftRight<32>(high), words[1], splat(key_low)), high,
             hn::Xor3(hn::ShiftRight<32>(low), words[3], splat(key_high)), low};
    key_low += PHILOX_W32_0;
    key_high += PHILOX_W32_1;
  }
  for (auto& word : words) word = hn::And(word, splat<std::uint64_t>(0xFFFFFFFF));
  return words;
}

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
