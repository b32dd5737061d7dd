// Products and eigenvectors of small matrices in double precision. Eigen fixes its instruction set
// at compile time, so it cannot serve a back end that picks one at run time.
#if defined(SHIFTBENCH_CPU_DENSE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SHIFTBENCH_CPU_DENSE_INL
#undef SHIFTBENCH_CPU_DENSE_INL
#else
#define SHIFTBENCH_CPU_DENSE_INL
#endif

#include "shiftbench/cpu/linear_algebra-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {

/// Over whole vectors, so both must be padded with zeros.
HWY_INLINE double dot(const double* a, const double* b, std::size_t size) {
  Vec<double> sum = splat(0.0);
  for (std::size_t i = 0; i < size; i += kLanes<double>)
    sum = hn::MulAdd(load(a + i), load(b + i), sum);
  return sum_lanes(sum);
}

HWY_INLINE void add_multiple(double factor, const double* from, double* to, std::size_t size) {
  for (std::size_t i = 0; i < size; i += kLanes<double>) {
    store(hn::MulAdd(splat(factor), load(from + i), load(to + i)), to + i);
  }
}

/// Row-major, and padded with zeros as `gram_of` and `RidgeSolver` want it.
struct Dense {
  Dense(std::size_t height, std::size_t width)
      : rows(height),
        columns(width),
        stride(stride_for<double>(order())),
        values(round_up(height, kPanel) * stride) {}

  std::size_t order() const { return round_up(columns, kPanel); }
  double* operator[](std::size_t row) { return &values[row * stride]; }
  const double* operator[](std::size_t row) const { return &values[row * stride]; }

  void add(const Dense& other, double factor = 1) {
    add_multiple(factor, other[0], values.data(), values.size());
  }

  Dense transposed() const {
    Dense turned(columns, rows);
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t j = 0; j < columns; ++j) turned[j][i] = (*this)[i][j];
    }
    return turned;
  }

  /// Adds the Gram matrix of `of` to the upper triangle.
  void add_gram(const Dense& of) { gram_of(of[0], of.rows, order(), true, values.data()); }
  void mirror_upper() {
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t j = 0; j < i; ++j) (*this)[i][j] = (*this)[j][i];
    }
  }

  std::size_t rows;
  std::size_t columns;
  std::size_t stride;
  Buffer<double> values;
};

/// aᵀ b.
HWY_NOINLINE inline Dense inner(const Dense& a, const Dense& b) {
  Dense product(a.columns, b.columns);
  double* const out = product[0];
  for (std::size_t top = 0; top < a.columns; top += kPanel) {
    product_panel(Factors<double>{a[0], a.stride, b[0], b.stride, a.rows}, top, 0,
                  [=](std::size_t at, Vec<double> sum) HWY_ATTR { store(sum, out + at); });
  }
  return product;
}

/// Of a symmetric matrix, by Householder's reduction and implicit QL steps.
class Eigensystem {
 public:
  explicit Eigensystem(Dense matrix)
      : vectors(matrix.rows, matrix.rows), values(matrix.rows), size_(matrix.rows), beside_(size_) {
    reduce(matrix);
    for (std::size_t first = 0; first < size_; ++first) {
      constexpr int kMostSteps = 60;
      for (int step = 0; step < kMostSteps && shift_towards(first); ++step) {
      }
    }
  }

  /// One in each row.
  Dense vectors;
  std::vector<double> values;

 private:
  /// Leaves the diagonal in `values`, the entries next to it in `beside_`, and the reflections'
  /// product in `vectors`.
  void reduce(Dense& matrix) {
    Dense mirrors(size_, size_);
    Buffer<double> image(matrix.stride);
    for (std::size_t last = size_ - 1; last > 0; --last) {
      values[last] = matrix[last][last];
      double* const mirror = mirrors[last];
      std::copy_n(matrix[last], last, mirror);
      const double length = std::copysign(std::sqrt(dot(mirror, mirror, last)), mirror[last - 1]);
      beside_[last - 1] = -length;
      // Scaled so that the reflection is I - mirror mirrorᵀ.
      const double scale =
          std::abs(length) > 1e-100 ? 1 / std::sqrt(length * (length + mirror[last - 1])) : 0;
      mirror[last - 1] += length;
      for (std::size_t i = 0; i < last; ++i) mirror[i] *= scale;
      std::ranges::fill(image, 0);
      for (std::size_t i = 0; i < last; ++i) add_multiple(mirror[i], matrix[i], image.data(), last);
      add_multiple(-dot(mirror, image.data(), last) / 2, mirror, image.data(), last);
      for (std::size_t i = 0; i < last; ++i) {
        add_multiple(-mirror[i], image.data(), matrix[i], last);
        add_multiple(-image[i], mirror, matrix[i], last);
      }
    }
    values[0] = matrix[0][0];
    for (std::size_t i = 0; i < size_; ++i) {
      vectors[i][i] = 1;
      negligible_ = std::max(negligible_, 1e-16 * (std::abs(values[i]) + std::abs(beside_[i])));
    }
    for (std::size_t last = 1; last < size_; ++last) {
      for (std::size_t i = 0; i < last; ++i)
        add_multiple(-dot(vectors[i], mirrors[last], last), mirrors[last], vectors[i], last);
    }
  }

  /// One step with Wilkinson's shift; false once the value at `first` has converged.
  bool shift_towards(std::size_t first) {
    std::size_t end = first;
    while (end + 1 < size_ && std::abs(beside_[end]) > negligible_) ++end;
    if (end == first) return false;
    const double gap = (values[first + 1] - values[first]) / (2 * beside_[first]);
    double carried = values[end] - values[first] +
                     beside_[first] / (gap + std::copysign(std::hypot(gap, 1), gap));
    double sine = 1;
    double cosine = 1;
    double moved = 0;
    for (std::size_t i = end; i-- > first;) {
      const double bulge = sine * beside_[i];
      const double kept = cosine * beside_[i];
      const double radius = std::sqrt(bulge * bulge + carried * carried);
      beside_[i + 1] = radius;
      sine = radius > 0 ? bulge / radius : 0;
      cosine = radius > 0 ? carried / radius : 1;
      const double lower = values[i + 1] - moved;
      const double mixed = (values[i] - lower) * sine + 2 * cosine * kept;
      moved = sine * mixed;
      values[i + 1] = lower + moved;
      carried = cosine * mixed - kept;
      rotate(vectors[i], vectors[i + 1], splat(cosine), splat(sine));
    }
    values[first] -= moved;
    beside_[first] = carried;
    beside_[end] = 0;
    return true;
  }

  HWY_INLINE void rotate(double* upper, double* lower, Vec<double> cosine, Vec<double> sine) const {
    for (std::size_t k = 0, size = size_; k < size; k += kLanes<double>) {
      const Vec<double> a = load(upper + k);
      const Vec<double> b = load(lower + k);
      store(hn::NegMulAdd(sine, b, cosine * a), upper + k);
      store(hn::MulAdd(sine, a, cosine * b), lower + k);
    }
  }

  std::size_t size_;
  std::vector<double> beside_;
  double negligible_ = 1e-100;
};

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
