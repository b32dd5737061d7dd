// Small ELM-MI members with one member in each SIMD lane, by the equations that elm.cpp gives. With
// 16 lanes along the nodes instead, over a quarter of the products would be padding, and each pivot
// would leave the vectors idle.
//
// Every entry of a matrix is a vector here. Nodes come in groups, and a group keeps its entries of
// each row together. The two Gram matrices and Cholesky's factor then all come from one product of
// two groups, whose sums stay in registers.
#if defined(SHIFTBENCH_CPU_ELM_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SHIFTBENCH_CPU_ELM_LANES_INL
#undef SHIFTBENCH_CPU_ELM_LANES_INL
#else
#define SHIFTBENCH_CPU_ELM_LANES_INL
#endif

#include "shiftbench/cpu/information/elm_inputs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {

#if HWY_TARGET == HWY_AVX3
class MemberLanes {
 public:
  static constexpr std::size_t kMembers = kLanes<float>;

  explicit MemberLanes(const ElmJob& job)
      : job_(job),
        groups_(ceil_div(job.nodes, kGroup)),
        x_(job.x, job.length, order()),
        y_(job.y, job.length, order()),
        rates_(order() * kMembers),
        kernel_(order() * job.length * kMembers),
        system_(group_start(groups_)),
        inverse_pivots_(order() * kMembers),
        solution_(order() * kMembers) {}

  /// Gives a lane an item of the job.
  void set(std::size_t lane, std::size_t item) {
    const std::size_t window = item / job_.members;
    x_.set_window(job_, lane, window);
    y_.set_window(job_, lane, window);
    for_each_node(job_, window, item % job_.members, [&](std::size_t node, NodeDraw draw) {
      x_.set_centre(lane, node, draw.centre_x);
      y_.set_centre(lane, node, draw.centre_y);
      rates_[node * kMembers + lane] = static_cast<float>(rate_of(draw));
    });
  }

  /// Each lane's squared-loss mutual information. At the solution, -2 J = hᵀβ + lambda βᵀβ.
  void estimate(float* out) {
    fill_kernel(x_);
    for_each_gram_entry([](Lanes sum, const float* /*entry*/) HWY_ATTR { return sum; });
    // L takes the place of K, and so leaves h in `solution_`.
    fill_kernel(y_);
    const auto n = static_cast<float>(job_.length);
    for_each_gram_entry([scale = 1 / (n * n)](Lanes sum, const float* entry)
                            HWY_ATTR { return load(entry) * sum * splat(scale); });
    factor();
    const Lanes fit = substitute_forwards();
    const Lanes penalty = substitute_back();
    store((fit + ridge() * penalty - splat(1.0F)) * splat(0.5F), out);
  }

 private:
  using Lanes = Vec<float>;
  /// The sums of two groups, a row of one and an entry of the other take 31 of the 32 registers.
  static constexpr std::size_t kGroup = 5;
  static constexpr std::size_t kRowSize = kGroup * kMembers;
  using Tile = Lanes[kGroup][kGroup];

  /// The samples and centres of x or of y.
  struct Points {
    Points(MatrixView of, std::size_t length, std::size_t order)
        : series(of),
          scaled(length * of.columns),
          samples(scaled.size() * kMembers),
          centres(order * of.columns * kMembers) {}

    void set_window(const ElmJob& job, std::size_t lane, std::size_t next) {
      if (next != window) scale_window(job, series, next, scaled.data());
      window = next;
      for (std::size_t i = 0; i < scaled.size(); ++i) samples[i * kMembers + lane] = scaled[i];
    }
    void set_centre(std::size_t lane, std::size_t node, std::size_t row) {
      const std::size_t columns = series.columns;
      for (std::size_t column = 0; column < columns; ++column)
        centres[(node * columns + column) * kMembers + lane] = scaled[row * columns + column];
    }

    MatrixView series;
    /// The last window that was set, and its samples.
    std::size_t window = SIZE_MAX;
    std::vector<float> scaled;
    Buffer<float> samples;
    Buffer<float> centres;
  };

  std::size_t order() const { return groups_ * kGroup; }
  Lanes ridge() const { return splat(static_cast<float>(job_.lambda)); }
  float* kernel_of(std::size_t group) { return &kernel_[group * job_.length * kRowSize]; }

  /// The system is an upper triangle, so a group has rows only down to its own last node.
  static std::size_t group_start(std::size_t group) {
    return group * (group + 1) / 2 * kGroup * kRowSize;
  }
  float* system_at(std::size_t row, std::size_t group) {
    return &system_[group_start(group) + row * kRowSize];
  }

  /// Also gives `solution_` the column means of the product of the old and the new kernel.
  HWY_NOINLINE void fill_kernel(const Points& points) {
    const std::size_t columns = points.series.columns;
    const std::size_t rows = job_.length;
    const float* const samples = points.samples.data();
    for (std::size_t group = 0; group < groups_; ++group) {
      const float* const centres = &points.centres[group * columns * kRowSize];
      const float* const rates = &rates_[group * kRowSize];
      Lanes floors[kGroup];
      Lanes products[kGroup];
      for (std::size_t i = 0; i < kGroup; ++i) {
        // Padding nodes get a low floor, so their kernels vanish.
        floors[i] = splat<float>(group * kGroup + i < job_.nodes ? 0 : kVanishingExponent);
        products[i] = splat(0.0F);
      }
      float* out = kernel_of(group);
      for (std::size_t row = 0; row < rows; ++row, out += kRowSize) {
        Lanes exponents[kGroup];
        for (std::size_t i = 0; i < kGroup; ++i) exponents[i] = floors[i];
        for (std::size_t column = 0; column < columns; ++column) {
          const Lanes sample = load(samples + (row * columns + column) * kMembers);
          for (std::size_t i = 0; i < kGroup; ++i) {
            const Lanes centre = load(centres + (i * columns + column) * kMembers);
            const Lanes distance = (sample - centre) * load(rates + i * kMembers);
            exponents[i] = hn::NegMulAdd(distance, distance, exponents[i]);
          }
        }
        raise_two_to(exponents);
#pragma GCC unroll 5
        for (std::size_t i = 0; i < kGroup; ++i) {
          products[i] = hn::MulAdd(exponents[i], load(out + i * kMembers), products[i]);
          store(exponents[i], out + i * kMembers);
        }
      }
#pragma GCC unroll 5
      for (std::size_t i = 0; i < kGroup; ++i)
        store(products[i] / splat(static_cast<float>(rows)),
              &solution_[(group * kGroup + i) * kMembers]);
    }
  }

  /// Sets each entry of a tile to finish(its sum in aᵀb, its place).
  template <class Finish>
  static HWY_INLINE void multiply(const float* a, const float* b, std::size_t rows, float* tile,
                                  Finish finish) {
    Tile sums;
    for (auto& row : sums) {
      for (Lanes& sum : row) sum = splat(0.0F);
    }
    for (const float* const end = a + rows * kRowSize; a != end; a += kRowSize, b += kRowSize) {
      Lanes across[kGroup];
      for (std::size_t c = 0; c < kGroup; ++c) across[c] = load(b + c * kMembers);
      for (std::size_t r = 0; r < kGroup; ++r) {
        const Lanes down = load(a + r * kMembers);
        for (std::size_t c = 0; c < kGroup; ++c)
          sums[r][c] = hn::MulAdd(down, across[c], sums[r][c]);
      }
    }
#pragma GCC unroll 5
    for (std::size_t r = 0; r < kGroup; ++r) {
#pragma GCC unroll 5
      for (std::size_t c = 0; c < kGroup; ++c) {
        float* const entry = tile + r * kRowSize + c * kMembers;
        store(finish(sums[r][c], entry), entry);
      }
    }
  }

  template <class Finish>
  HWY_NOINLINE void for_each_gram_entry(Finish finish) {
    for (std::size_t right = 0; right < groups_; ++right) {
      for (std::size_t left = 0; left <= right; ++left) {
        multiply(kernel_of(left), kernel_of(right), job_.length, system_at(left * kGroup, right),
                 finish);
      }
    }
  }

  /// Replaces H by the R with RᵀR = H + lambda I, a group of columns at a time.
  HWY_NOINLINE void factor() {
    for (std::size_t right = 0; right < groups_; ++right) {
      for (std::size_t left = 0; left <= right; ++left) {
        const std::size_t top = left * kGroup;
        float* const tile = system_at(top, right);
        multiply(system_at(0, left), system_at(0, right), top, tile,
                 [](Lanes above, const float* entry) HWY_ATTR { return load(entry) - above; });
        if (left == right) {
          eliminate<true>(tile, tile, top);
        } else {
          eliminate<false>(system_at(top, left), tile, top);
        }
      }
    }
  }

  /// Finishes a tile of R with the diagonal tile of the same rows, which may be the tile itself.
  template <bool kIsDiagonal>
  HWY_INLINE void eliminate(const float* diagonal, float* tile, std::size_t top) {
#pragma GCC unroll 5
    for (std::size_t r = 0; r < kGroup; ++r) {
      Lanes row[kGroup];
      for (std::size_t c = 0; c < kGroup; ++c) row[c] = load(tile + r * kRowSize + c * kMembers);
      for (std::size_t k = 0; k < r; ++k) {
        const Lanes multiplier = load(diagonal + k * kRowSize + r * kMembers);
        for (std::size_t c = 0; c < kGroup; ++c)
          row[c] = hn::NegMulAdd(multiplier, load(tile + k * kRowSize + c * kMembers), row[c]);
      }
      float* const inverse_pivot = &inverse_pivots_[(top + r) * kMembers];
      // Only rounding can bring a pivot below the ridge.
      if (kIsDiagonal)
        store(splat(1.0F) / hn::Sqrt(hn::Max(row[r], splat(0.0F)) + ridge()), inverse_pivot);
      const Lanes scale = load(inverse_pivot);
#pragma GCC unroll 5
      for (std::size_t c = 0; c < kGroup; ++c)
        store(row[c] * scale, tile + r * kRowSize + c * kMembers);
    }
  }

  /// Replaces h by the z with Rᵀz = h. Returns zᵀz, which is hᵀβ.
  Lanes substitute_forwards() {
    float* const z = solution_.data();
    Lanes squares = splat(0.0F);
    for (std::size_t group = 0, top = 0; group < groups_; ++group, top += kGroup) {
      Lanes rest[kGroup];
      for (std::size_t c = 0; c < kGroup; ++c) rest[c] = load(z + (top + c) * kMembers);
      const auto subtract_row = [&](std::size_t row) HWY_ATTR {
        for (std::size_t c = 0; c < kGroup; ++c) {
          const Lanes entry = load(system_at(row, group) + c * kMembers);
          rest[c] = hn::NegMulAdd(entry, load(z + row * kMembers), rest[c]);
        }
      };
      for (std::size_t row = 0; row < top; ++row) subtract_row(row);
#pragma GCC unroll 5
      for (std::size_t r = 0; r < kGroup; ++r) {
        const Lanes known = rest[r] * load(&inverse_pivots_[(top + r) * kMembers]);
        store(known, z + (top + r) * kMembers);
        squares = hn::MulAdd(known, known, squares);
        subtract_row(top + r);
      }
    }
    return squares;
  }

  /// Solves Rβ = z, which uses z up. Returns βᵀβ.
  Lanes substitute_back() {
    float* const z = solution_.data();
    Lanes squares = splat(0.0F);
    for (std::size_t group = groups_; group-- > 0;) {
      const std::size_t top = group * kGroup;
      Lanes beta[kGroup];
      const auto rest_of = [&](std::size_t row, std::size_t first_known) HWY_ATTR {
        Lanes rest = load(z + row * kMembers);
        for (std::size_t c = first_known; c < kGroup; ++c)
          rest = hn::NegMulAdd(load(system_at(row, group) + c * kMembers), beta[c], rest);
        return rest;
      };
      for (std::size_t r = kGroup; r-- > 0;) {
        beta[r] = rest_of(top + r, r + 1) * load(&inverse_pivots_[(top + r) * kMembers]);
        squares = hn::MulAdd(beta[r], beta[r], squares);
      }
      for (std::size_t row = 0; row < top; ++row) store(rest_of(row, 0), z + row * kMembers);
    }
    return squares;
  }

  const ElmJob& job_;
  std::size_t groups_;
  Points x_;
  Points y_;
  Buffer<float> rates_;
  Buffer<float> kernel_;
  Buffer<float> system_;
  Buffer<float> inverse_pivots_;
  /// h, and then z.
  Buffer<float> solution_;
};
#endif

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
