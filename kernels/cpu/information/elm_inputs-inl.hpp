// What a member of an ELM-MI ensemble starts from: its scaled windows, and its nodes.
#if defined(SHIFTBENCH_CPU_ELM_INPUTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SHIFTBENCH_CPU_ELM_INPUTS_INL
#undef SHIFTBENCH_CPU_ELM_INPUTS_INL
#else
#define SHIFTBENCH_CPU_ELM_INPUTS_INL
#endif

#include <algorithm>
#include <cmath>

#include "shiftbench/api/elm.hpp"
#include "shiftbench/common/elm_draws.hpp"
#include "shiftbench/cpu/support/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {

/// Subtracts each column's least value, so that a large offset costs no single precision.
template <class T>
void scale_window(const ElmJob& job, MatrixView series, std::size_t window, T* samples) {
  const MatrixView rows = series.slice(window, job.length);
  for (std::size_t column = 0; column < rows.columns; ++column) {
    double low = rows(0, column);
    double high = low;
    for (std::size_t row = 0; row < rows.rows; ++row) {
      low = std::min(low, rows(row, column));
      high = std::max(high, rows(row, column));
    }
    const double unit = job.scale_windows && high > low ? high - low : 1;
    // Unscaled doubles are left as they are, which keeps their differences exact.
    const double origin = sizeof(T) == sizeof(double) && !job.scale_windows ? 0 : low;
    for (std::size_t row = 0; row < rows.rows; ++row)
      samples[row * rows.columns + column] = static_cast<T>((rows(row, column) - origin) / unit);
  }
}

/// A node's kernel is 2^-(rate * distance)².
inline double rate_of(NodeDraw draw) { return std::sqrt(std::numbers::log2e / 2) / draw.width; }

/// Calls visit(node, draw) for each node of a member, be they given or drawn.
template <class Visit>
HWY_INLINE void for_each_node(const ElmJob& job, std::size_t window, std::size_t member,
                              Visit visit) {
  if (!job.widths.empty()) {
    for (std::size_t node = 0, at = member * job.nodes; node < job.nodes; ++node, ++at)
      visit(node, NodeDraw{job.centre_x[at], job.centre_y[at], job.widths[at]});
    return;
  }
  constexpr std::size_t kDraws = kLanes<std::uint64_t>;
  for (std::size_t first = 0; first < job.nodes; first += kDraws) {
    const auto lanes =
        random_lanes(job.seed, Stream::kElmNodes, splat<std::uint64_t>(job.first_window + window),
                     hn::Iota(kTag<std::uint64_t>, node_position(member, first)));
    std::uint64_t words[3][kDraws];
    for (std::size_t i = 0; i < 3; ++i) store(lanes[i], words[i]);
    for (std::size_t i = 0; i < std::min(kDraws, job.nodes - first); ++i) {
      visit(first + i,
            node_from_words(static_cast<std::uint32_t>(words[0][i]),
                            static_cast<std::uint32_t>(words[1][i]),
                            static_cast<std::uint32_t>(words[2][i]), job.length, job.paired));
    }
  }
}

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
