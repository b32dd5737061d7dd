// Permutation entropy (Bandt and Pompe, 2002), its weighted form (Fadlallah and others, 2013) and
// increment entropy (Liu and others, 2018). Each turns every run of m samples into an integer code,
// for their order or for the signs and sizes of their increments, and takes the Shannon entropy of
// the codes in a window.
//
// Codes are made with a position in each lane, in double precision, so that every comparison is
// exact. Where a code does not depend on its window, overlapping windows share it. Threads share
// the windows.
#include "shiftbench/common/symbols.hpp"

#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/entropy/symbols.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/entropy/histogram-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

/// Runs `vector` on each whole vector of `count` positions, and `scalar` on the rest.
template <class VectorStep, class ScalarStep>
HWY_INLINE void for_positions(std::size_t count, VectorStep vector, ScalarStep scalar) {
  std::size_t i = 0;
  for (; i + kLanes<double> <= count; i += kLanes<double>) vector(i);
  for (; i < count; ++i) scalar(i);
}

/// `ordinal_code` at each position. The codes are small enough for doubles to hold exactly.
void ordinal_codes(const OrdinalJob& job, const double* x, std::span<Code> codes) {
  const auto vector = [&, m = job.m, delay = job.delay](std::size_t at) HWY_ATTR {
    Vec<double> code = splat(0.0);
    for (int i = 0; i + 1 < m; ++i) {
      code *= splat<double>(m - i);
      const Vec<double> earlier = load(x + at + i * delay);
      for (int j = i + 1; j < m; ++j) {
        code += hn::IfThenElseZero(load(x + at + j * delay) < earlier, splat(1.0));
      }
    }
    store(to_whole(code), &codes[at]);
  };
  for_positions(codes.size(), vector,
                [&](std::size_t at) { codes[at] = ordinal_code(x + at, job.m, job.delay); });
}

void ordinal_weights(const OrdinalJob& job, const double* x, std::span<double> weights) {
  const auto vector = [&, m = job.m, delay = job.delay](std::size_t at) HWY_ATTR {
    const Vec<double> first = load(x + at);
    Vec<double> mean = splat(0.0);
    for (int i = 1; i < m; ++i) mean += load(x + at + i * delay) - first;
    mean *= splat(1.0 / m);
    Vec<double> squares = splat(0.0);
    for (int i = 0; i < m; ++i) {
      const Vec<double> difference = load(x + at + i * delay) - first - mean;
      squares = hn::MulAdd(difference, difference, squares);
    }
    store(squares, &weights[at]);
  };
  for_positions(weights.size(), vector,
                [&](std::size_t at) { weights[at] = ordinal_weight(x + at, job.m, job.delay); });
}

/// Entropies of windows whose symbols do not depend on the window, so that overlapping windows
/// share them. encode(x, codes, weights) fills in the symbols that start at x.
template <class Job, class Encode>
void shared_symbol_entropies(const Job& job, Range range, std::uint64_t kinds, bool weighted,
                             Encode encode, double* out) {
  const std::size_t symbols = job.symbols();
  const std::size_t step = job.windows.step;
  const bool counts = !weighted && counting_pays(kinds, symbols, job.items());
  // Sliding the counts costs two updates for each symbol of a step, and so needs a wider overlap.
  const bool shares_codes = (counts ? 2 : 1) * step < symbols;
  const std::size_t group = shares_codes ? range.size() : 1;
  std::vector<Code> codes((group - 1) * step + symbols);
  std::vector<double> weights(weighted ? codes.size() : 0);
  CountEntropy counter(counts ? kinds : 0, counts ? symbols : 0);
  Histogram histogram(counts ? 0 : kinds, symbols);
  for (std::size_t first = range.first; first < range.last; first += group, out += group) {
    encode(job.windows[first].data(), std::span(codes), std::span(weights));
    if (counts) {
      counter.slide(codes, step, out);
      continue;
    }
    for (std::size_t i = 0; i < group; ++i) {
      out[i] = histogram.entropy(&codes[i * step], weighted ? &weights[i * step] : nullptr);
    }
  }
}

void ordinal_entropies(const OrdinalJob& job, Range range, double* out) {
  std::uint64_t patterns = 1;
  for (int i = 2; i <= job.m; ++i) patterns *= i;
  const auto encode = [&](const double* x, std::span<Code> codes, std::span<double> weights)
                          HWY_ATTR {
                            ordinal_codes(job, x, codes);
                            ordinal_weights(job, x, weights);
                          };
  shared_symbol_entropies(job, range, patterns, job.weighted, encode, out);
}

/// `window_scaled_word` for a whole window; `letters` and `words` are padded.
void window_scaled_words(const IncrementJob& job, const double* x, double* letters, Code* words) {
  const std::size_t length = job.windows.length;
  const double deviation = spread_of_increments(x, length).deviation;
  const Vec<double> unit = splat(deviation == 0 ? HUGE_VAL : deviation);
  const Vec<double> top = splat<double>(job.resolution);
  const auto vector = [&](std::size_t at) HWY_ATTR {
    const Vec<double> increment = load(x + at + 1) - load(x + at);
    const Vec<double> level = hn::Min(hn::Floor(hn::Abs(increment) / unit), top);
    const Vec<double> base = hn::IfThenElse(increment > splat(0.0), splat(1.0), top + splat(2.0));
    store(hn::IfThenZeroElse(increment == splat(0.0), base + level), letters + at);
  };
  for_positions(length - 1, vector, [&](std::size_t at) {
    letters[at] = static_cast<double>(window_scaled_word(x + at, 1, job.resolution, deviation));
  });

  const Vec<double> alphabet = splat<double>(alphabet_size(job.resolution));
  for (std::size_t at = 0; at < job.symbols(); at += kLanes<double>) {
    Vec<double> word = load(letters + at);
    for (int k = 1; k < job.m; ++k) word = hn::MulAdd(word, alphabet, load(letters + at + k));
    store(to_whole(word), words + at);
  }
}

/// `self_scaled_word` at each position, operation for operation. Longer words than these are summed
/// in another order, and are left to it.
void self_scaled_words(const IncrementJob& job, const double* x, std::span<Code> words) {
  const int m = job.m;
  const Vec<double> top = splat<double>(job.resolution);
  const Vec<double> alphabet = splat<double>(alphabet_size(job.resolution));
  const auto scalar = [&](std::size_t at) {
    words[at] = self_scaled_word(x + at, m, job.resolution);
  };
  const auto vector = [&](std::size_t at) HWY_ATTR {
    const auto increment = [&](int i) HWY_ATTR { return load(x + at + i + 1) - load(x + at + i); };
    Vec<double> sum = splat(0.0);
    for (int i = 0; i < m; ++i) sum += increment(i);
    const Vec<double> mean = sum / splat<double>(m);
    Vec<double> squares = splat(0.0);
    for (int i = 0; i < m; ++i) squares += (increment(i) - mean) * (increment(i) - mean);
    const Vec<double> deviation = hn::Sqrt(squares / splat<double>(m - 1));
    const Vec<double> unit = hn::IfThenElse(deviation == splat(0.0), splat(HUGE_VAL), deviation);
    Vec<double> word = splat(0.0);
    for (int i = 0; i < m; ++i) {
      const Vec<double> level = hn::Min(hn::Floor(top * hn::Abs(increment(i)) / unit), top);
      const auto is_rise = increment(i) > splat(0.0);
      const Vec<double> base = hn::IfThenElse(is_rise, splat(1.0), top + splat(2.0));
      word = hn::MulAdd(word, alphabet, hn::IfThenZeroElse(level == splat(0.0), base + level));
    }
    store(to_whole(word), &words[at]);
  };
  if (static_cast<std::size_t>(m) < kPairwiseLanes)
    return for_positions(words.size(), vector, scalar);
  for (std::size_t at = 0; at < words.size(); ++at) scalar(at);
}

void increment_entropies(const IncrementJob& job, Range range, double* out) {
  std::uint64_t kinds = 1;
  for (int i = 0; i < job.m; ++i) kinds *= alphabet_size(job.resolution);
  if (job.per_word) {
    const auto encode = [&](const double* x, std::span<Code> words, std::span<double> /*weights*/)
                            HWY_ATTR { self_scaled_words(job, x, words); };
    return shared_symbol_entropies(job, range, kinds, false, encode, out);
  }
  Buffer<double> letters(job.windows.length + kPadding);
  Buffer<Code> words(job.windows.length + kPadding);
  const bool counts = counting_pays(kinds, job.symbols(), job.items());
  CountEntropy counter(counts ? kinds : 0, counts ? job.symbols() : 0);
  Histogram histogram(counts ? 0 : kinds, job.symbols());
  for (std::size_t window = range.first; window < range.last; ++window, ++out) {
    window_scaled_words(job, job.windows[window].data(), letters.data(), words.data());
    if (counts) {
      counter.slide({words.data(), job.symbols()}, 1, out);
    } else {
      *out = histogram.entropy(words.data(), nullptr);
    }
  }
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(ordinal_entropies);
HWY_EXPORT(increment_entropies);

namespace {

// A task spans a few window lengths at least, or overlapping windows would share little.
std::size_t symbol_grain(const SymbolJob& job) {
  constexpr std::size_t kSamplesPerTask = 8192;
  return ceil_div(std::max(kSamplesPerTask, job.windows.length), job.windows.step);
}

}  // namespace

Items<OrdinalJob> ordinal_entropy(const OrdinalJob& job, Call& call) {
  const std::size_t grain = job.weighted ? 4 * grain_of(job) : symbol_grain(job);
  return fill_items(job, call, std::min(grain, symbol_grain(job)),
                    HWY_DYNAMIC_DISPATCH(ordinal_entropies));
}

Items<IncrementJob> increment_entropy(const IncrementJob& job, Call& call) {
  const std::size_t grain = job.per_word ? symbol_grain(job) : 4 * grain_of(job);
  return fill_items(job, call, grain, HWY_DYNAMIC_DISPATCH(increment_entropies));
}

}  // namespace shiftbench::cpu
#endif
