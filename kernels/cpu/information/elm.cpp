// The members of an ELM-MI ensemble: Algorithm 1 of Oh and others (2017), "Extreme Learning Machine
// based Mutual Information Estimation with Application to Time-series Change-points Detection". A
// member draws the centres and widths of its Gaussian nodes, and forms the kernel matrices K of x
// and L of y. Equation 7 then factors into H = (KᵀK ∘ LᵀL) / n², where ∘ is the elementwise
// product, and h holds the column means of K ∘ L. Equation 6 is solved by Cholesky's method.
//
// Threads share the members, and vectors run over the nodes. K and L are made a few rows at a time
// and added to their Gram matrices at once, so they never leave the first-level cache. With
// AVX-512, small members are left to elm_lanes-inl.hpp instead.
#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"
#include "shiftbench/cpu/support/subnormals.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/information/elm.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/information/elm_inputs-inl.hpp"
#include "shiftbench/cpu/information/elm_lanes-inl.hpp"
#include "shiftbench/cpu/support/linear_algebra-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

// Rows of a kernel matrix made at once: with 100 nodes they stay in the first-level cache.
constexpr std::size_t kChunkRows = 56;
// Longer sums are carried in double precision.
constexpr std::size_t kRowsPerFlush = 64 * kChunkRows;

/// A running sum that is emptied into double precision now and then.
template <class T>
struct LongSum {
  explicit LongSum(std::size_t size) : recent(size) {}

  void flush(bool first) {
    if (first) total.assign(recent.size(), 0);
    for (std::size_t i = 0; i < recent.size(); ++i) total[i] += recent[i];
  }
  void restore() {
    for (std::size_t i = 0; i < recent.size(); ++i) recent[i] = static_cast<T>(total[i]);
  }

  Buffer<T> recent;
  std::vector<double> total;
};

/// The x or the y half of a member: its samples, centres, kernel matrix and Gram matrix.
template <class T>
class Variable {
 public:
  Variable(const ElmJob& job, MatrixView series, std::size_t order)
      : kernel(kChunkRows * stride_for<T>(order)),
        gram(order * stride_for<T>(order)),
        job_(job),
        series_(series),
        stride_(stride_for<T>(order)),
        samples_((job.length + kExponentVectors) * series.columns),
        centres_(series.columns * stride_) {}

  void load_window(std::size_t window) { scale_window(job_, series_, window, samples_.data()); }

  void set_centre(std::size_t node, std::size_t row) {
    for (std::size_t column = 0; column < series_.columns; ++column) {
      centres_[column * stride_ + node] = samples_[row * series_.columns + column];
    }
  }

  /// kernel[row][node] = 2^(floor[node] - (rate[node] * distance)^2). It may fill a few rows more.
  template <std::size_t kColumns = 0>
  HWY_NOINLINE void fill_kernel(std::size_t first, std::size_t rows, const T* rates,
                                const T* floors) {
    if (kColumns == 0 && series_.columns == 1) return fill_kernel<1>(first, rows, rates, floors);
    const std::size_t columns = kColumns > 0 ? kColumns : series_.columns;
    const std::size_t stride = stride_;
    const T* const samples = samples_.data() + first * columns;
    for (std::size_t node = 0; node < stride; node += kLanes<T>) {
      const T* const centres = centres_.data() + node;
      T* const out = kernel.data() + node;
      for (std::size_t row = 0; row < rows; row += kExponentVectors) {
        Vec<T> exponents[kExponentVectors];
        for (Vec<T>& exponent : exponents) exponent = load(floors + node);
        for (std::size_t column = 0; column < columns; ++column) {
          for (std::size_t i = 0; i < kExponentVectors; ++i) {
            const Vec<T> distance =
                (splat(samples[(row + i) * columns + column]) - load(centres + column * stride)) *
                load(rates + node);
            exponents[i] = hn::NegMulAdd(distance, distance, exponents[i]);
          }
        }
        raise_two_to(exponents);
#pragma GCC unroll 4
        for (std::size_t i = 0; i < kExponentVectors; ++i)
          store(exponents[i], out + (row + i) * stride);
      }
    }
  }

  Buffer<T> kernel;
  LongSum<T> gram;

 private:
  const ElmJob& job_;
  MatrixView series_;
  std::size_t stride_;
  Buffer<T> samples_;
  Buffer<T> centres_;
};

template <class T>
class Member {
 public:
  explicit Member(const ElmJob& job)
      : job_(job),
        order_(round_up(job.nodes, kPanel)),
        stride_(stride_for<T>(order_)),
        x_(job, job.x, order_),
        y_(job, job.y, order_),
        rates_(stride_),
        floors_(stride_, T{kVanishingExponent}),
        products_(stride_),
        solver_(order_) {
    // Padding nodes keep their low floor, so their kernels vanish.
    std::fill_n(floors_.begin(), job.nodes, T{0});
  }

  void load_window(std::size_t window) {
    window_ = window;
    x_.load_window(window);
    y_.load_window(window);
  }

  /// The squared-loss mutual information, -J - 1/2. At the solution, -2 J = hᵀβ + lambda βᵀβ.
  double estimate(std::size_t member) {
    for_each_node(job_, window_, member, [&](std::size_t node, NodeDraw draw) {
      x_.set_centre(node, draw.centre_x);
      y_.set_centre(node, draw.centre_y);
      rates_[node] = static_cast<T>(rate_of(draw));
    });
    sum_rows();

    // The spare columns get n h and n, so that the product which gives H also gives h.
    const auto n = static_cast<T>(job_.length);
    T* const a = x_.gram.recent.data();
    T* const b = y_.gram.recent.data();
    for (std::size_t node = 0; node < order_; ++node) {
      a[node * stride_ + order_] = products_.recent[node];
      b[node * stride_ + order_] = n;
    }
    const auto lambda = static_cast<T>(job_.lambda);
    const auto entries_of_h = [a, b, scale = 1 / (n * n)](std::size_t at)
                                  HWY_ATTR { return load(a + at) * load(b + at) * splat(scale); };
    const T fit = solver_.solve(lambda, a, entries_of_h);
    Vec<T> penalty = splat<T>(0);
    for (std::size_t node = 0; node < stride_; node += kLanes<T>) {
      const Vec<T> beta = load(solver_.solution().data() + node);
      penalty = hn::MulAdd(beta, beta, penalty);
    }
    return (fit + lambda * sum_lanes(penalty) - 1) / 2;
  }

 private:
  void sum_rows() {
    const std::array sums = {&x_.gram, &y_.gram, &products_};
    const bool is_long = job_.length > kRowsPerFlush;
    for (std::size_t start = 0; start < job_.length; start += kRowsPerFlush) {
      const std::size_t end = std::min(start + kRowsPerFlush, job_.length);
      for (std::size_t first = start; first < end; first += kChunkRows) {
        add_chunk(first, std::min(kChunkRows, end - first), first > start);
      }
      if (!is_long) return;
      for (auto* sum : sums) sum->flush(start == 0);
    }
    for (auto* sum : sums) sum->restore();
  }

  /// Adds some rows to both Gram matrices, and to the column sums of K ∘ L.
  void add_chunk(std::size_t first, std::size_t rows, bool accumulate) {
    for (Variable<T>* variable : {&x_, &y_}) {
      variable->fill_kernel(first, rows, rates_.data(), floors_.data());
      gram_of(variable->kernel.data(), rows, order_, accumulate, variable->gram.recent.data());
    }
    const T* const x = x_.kernel.data();
    const T* const y = y_.kernel.data();
    const std::size_t stride = stride_;
    for (std::size_t node = 0; node < stride; node += kLanes<T>) {
      T* const total = products_.recent.data() + node;
      Vec<T> sum = splat<T>(0);
      Vec<T> other_sum = splat<T>(0);
      std::size_t at = node;
      for (; at + stride < rows * stride; at += 2 * stride) {
        sum = hn::MulAdd(load(x + at), load(y + at), sum);
        other_sum = hn::MulAdd(load(x + at + stride), load(y + at + stride), other_sum);
      }
      if (at < rows * stride) sum = hn::MulAdd(load(x + at), load(y + at), sum);
      store(accumulate ? sum + other_sum + load(total) : sum + other_sum, total);
    }
  }

  const ElmJob& job_;
  std::size_t order_;
  std::size_t stride_;
  std::size_t window_ = 0;
  Variable<T> x_;
  Variable<T> y_;
  Buffer<T> rates_;
  Buffer<T> floors_;
  LongSum<T> products_;
  RidgeSolver<T> solver_;
};

template <class T>
void estimate_members(const ElmJob& job, Range range, double* out) {
  const FlushSubnormals flush;
  Member<T> member(job);
  for (std::size_t item = range.first; item < range.last; ++item) {
    if (item == range.first || item % job.members == 0) member.load_window(item / job.members);
    *out++ = member.estimate(item % job.members);
  }
}

/// Whether one window has members for half the lanes, and the matrices of 16 stay in a second-level
/// cache of 1 MiB. The number of windows has no say, so that a stream rounds as a batch does.
bool suits_lanes(const ElmJob& job) {
  constexpr std::size_t kFewestMembers = 8;
  constexpr std::size_t kMostEntries = 12'000;
  return HWY_TARGET == HWY_AVX3 && job.fits_single_precision() && job.members >= kFewestMembers &&
         job.nodes * (job.length + job.nodes / 2) <= kMostEntries;
}

#if HWY_TARGET == HWY_AVX3
void members_in_lanes(const ElmJob& job, Range range, double* out) {
  const FlushSubnormals flush;
  MemberLanes members(job);
  for (std::size_t first = range.first; first < range.last; first += MemberLanes::kMembers) {
    const std::size_t count = std::min(MemberLanes::kMembers, range.last - first);
    for (std::size_t lane = 0; lane < count; ++lane) members.set(lane, first + lane);
    float estimates[MemberLanes::kMembers];
    members.estimate(estimates);
    out = std::copy_n(estimates, count, out);
  }
}
#endif

void members_in_single(const ElmJob& job, Range range, double* out) {
#if HWY_TARGET == HWY_AVX3
  if (suits_lanes(job)) return members_in_lanes(job, range, out);
#endif
  estimate_members<float>(job, range, out);
}

void members_in_double(const ElmJob& job, Range range, double* out) {
  estimate_members<double>(job, range, out);
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(suits_lanes);
HWY_EXPORT(members_in_single);
HWY_EXPORT(members_in_double);

Items<ElmJob> elm_members(const ElmJob& job, Call& call) {
  // A task sets up its own matrices, which a few members would not repay; but a small ensemble
  // should still spread over the threads.
  std::size_t grain = std::min(4 * grain_of(job), ceil_div(job.items(), 2));
  if (HWY_DYNAMIC_DISPATCH(suits_lanes)(job)) {
    constexpr std::size_t kLanesOfMembers = 16;
    grain = round_up(spread(job.items(), 2 * kLanesOfMembers, 16 * grain), kLanesOfMembers);
  }
  if (job.fits_single_precision()) {
    return fill_items(job, call, grain, HWY_DYNAMIC_DISPATCH(members_in_single));
  }
  call.variant = "double";
  return fill_items(job, call, grain, HWY_DYNAMIC_DISPATCH(members_in_double));
}

}  // namespace shiftbench::cpu
#endif
