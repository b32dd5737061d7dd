// The cross-validated losses of three least-squares fits of a density ratio by Gaussian kernels:
// LSMI (Suzuki and others, 2009; equations 2 to 5 of Oh and others, 2017), its multiplicative form
// mLSMI, and RuLSIF (Liu and others, 2013). Each minimises J = θᵀHθ / 2 - hᵀθ with a ridge lambda.
//
// Threads share the kernel widths and the folds, and vectors run over the centres. H and h are made
// of sums over rows, so each fold is summed once. A training set is then the total less a fold, and
// serves every lambda.
#include <memory>
#include <optional>

#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"
#include "shiftbench/cpu/support/subnormals.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/information/density_ratio.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/information/kernel_rows-inl.hpp"
#include "shiftbench/cpu/information/mlmi-inl.hpp"
#include "shiftbench/cpu/support/eigensystem-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

/// Sums over rows: the Gram matrices of x and y, and what the estimator takes as its linear term.
struct Sums {
  Sums(std::size_t order_x, std::size_t order_y, std::size_t linear_rows)
      : a(order_x, order_x), b(order_y, order_y), linear(linear_rows, order_y) {}

  void add(const Sums& other, double sign) {
    a.add(other.a, sign);
    b.add(other.b, sign);
    linear.add(other.linear, sign);
    rows_x += sign * other.rows_x;
    rows_y += sign * other.rows_y;
  }

  Dense a;
  Dense b;
  Dense linear;
  double rows_x = 0;
  double rows_y = 0;
};

/// One of some nearly equal parts of any list of rows.
struct Share {
  std::size_t part;
  std::size_t parts;

  Rows of(Rows rows) const {
    const std::size_t first = rows.size() * part / parts;
    return rows.subspan(first, rows.size() * (part + 1) / parts - first);
  }
};

/// add_rows(fold, share, sums) adds a share of a fold's rows. A fit to all rows has one fold, which
/// is cut into parts so that it too has several threads.
template <class AddRows>
std::vector<Sums> sums_by_fold(const LossJob& job, const Sums& blank, AddRows add_rows) {
  constexpr std::size_t kRowsPerPart = 500;
  constexpr std::size_t kMostParts = 16;
  const std::size_t folds = std::max<std::size_t>(job.candidates.folds, 1);
  const std::size_t parts =
      folds > 1 ? 1 : std::min(ceil_div(job.x.rows, kRowsPerPart), kMostParts);
  std::vector<Sums> sums(folds * parts, blank);
  flushed_parallel_for(sums.size(), [&](std::size_t task) HWY_ATTR {
    add_rows(task / parts, Share{task % parts, parts}, sums[task]);
  });
  for (; sums.size() > folds; sums.pop_back()) sums.front().add(sums.back(), 1);
  return sums;
}

/// The mean over folds of what add_losses(training, held-out, losses) adds.
template <class AddLosses>
Losses cross_validate(const LossJob& job, std::vector<Sums> folds, AddLosses add_losses) {
  for (Sums& fold : folds) {
    fold.a.mirror_upper();
    fold.b.mirror_upper();
  }
  Sums total = folds.front();
  for (std::size_t i = 1; i < folds.size(); ++i) total.add(folds[i], 1);
  Losses losses(job.candidates.lambdas.size());
  std::vector<Losses> of_folds(folds.size(), losses);
  flushed_parallel_for(folds.size(), [&](std::size_t fold) HWY_ATTR {
    Sums training = total;
    if (folds.size() > 1) training.add(folds[fold], -1);
    add_losses(training, folds[fold], of_folds[fold]);
  });
  for (const Losses& of_fold : of_folds)
    std::ranges::transform(losses, of_fold, losses.begin(), std::plus());
  for (double& loss : losses) loss /= static_cast<double>(folds.size());
  return losses;
}

/// `system_of` gives H with h in its spare column.
template <class SystemOf>
Losses ridge_losses(const LossJob& job, std::vector<Sums> folds, bool clip, SystemOf system_of) {
  return cross_validate(
      job, std::move(folds),
      [&](const Sums& training, const Sums& held_out, Losses& losses) HWY_ATTR {
        const Dense system = system_of(training);
        const Dense held = system_of(held_out);
        Dense factor(system.rows, system.columns);
        RidgeSolver<double> solver(factor.order());
        for (std::size_t i = 0; i < losses.size(); ++i) {
          solver.solve(job.candidates.lambdas[i], factor[0],
                       [&](std::size_t at) HWY_ATTR { return load(system[0] + at); });
          Buffer<double> theta = solver.solution();
          if (clip) {
            for (double& weight : theta) weight = std::max(weight, 0.0);
          }
          for (std::size_t l = 0; l < held.rows; ++l) {
            losses[i] +=
                theta[l] * (dot(held[l], theta.data(), held.columns) / 2 - held[l][held.order()]);
          }
        }
      });
}

template <class Combine>
Dense system_from(const Sums& sums, Combine combine) {
  Dense system = sums.a;
  for (std::size_t at = 0; at < system.values.size(); ++at)
    system.values[at] = combine(sums.a.values[at], sums.b.values[at]);
  for (std::size_t l = 0; l < system.rows; ++l)
    system[l][system.order()] = sums.linear[0][l] / sums.rows_x;
  return system;
}

/// add_linear(K, L, linear) adds a chunk's part of the linear term.
template <class MakeK, class MakeL, class AddLinear>
std::vector<Sums> paired_sums(const LossJob& job, const Sums& blank, MakeK make_k, MakeL make_l,
                              AddLinear add_linear) {
  const auto rows_of = rows_by_fold(job.candidates.fold_x, job.x.rows, job.candidates.folds);
  return sums_by_fold(job, blank, [&](std::size_t fold, Share share, Sums& sums) HWY_ATTR {
    const Rows rows = share.of(rows_of[fold]);
    sums.rows_x = static_cast<double>(rows.size());
    sums.rows_y = sums.rows_x;
    in_chunks(rows, [&](Rows chunk) HWY_ATTR {
      const Dense k = make_k(chunk);
      const Dense l = make_l(chunk);
      sums.a.add_gram(k);
      sums.b.add_gram(l);
      add_linear(k, l, sums.linear);
    });
  });
}

/// With the kernel matrices K of x and L of y, H = (KᵀK ∘ LᵀL) / n², and h holds the column means
/// of K ∘ L, where ∘ is the elementwise product.
Losses lsmi_losses(const LsmiJob& job, double sigma) {
  const Rows centres = job.candidates.centres;
  const auto add_products = [](const Dense& k, const Dense& l, Dense& h) HWY_ATTR {
    for (std::size_t i = 0; i < k.rows; ++i) {
      for (std::size_t j = 0; j < k.columns; ++j) h[0][j] += k[i][j] * l[i][j];
    }
  };
  std::vector<Sums> folds = paired_sums(job, {centres.size(), centres.size(), 1},
                                        KernelRows(job.x, job.x, centres, sigma),
                                        KernelRows(job.y, job.y, centres, sigma), add_products);
  return ridge_losses(job, std::move(folds), false, [](const Sums& sums) HWY_ATTR {
    return system_from(sums, [share = 1 / (sums.rows_x * sums.rows_x)](double a, double b) {
      return a * b * share;
    });
  });
}

/// With the kernel matrices P of x and Q of y, H = alpha PᵀP / n_x + (1 - alpha) QᵀQ / n_y, and h
/// holds the column means of P.
Losses rulsif_losses(const RulsifJob& job, double sigma) {
  const Candidates& candidates = job.candidates;
  const KernelRows make_p(job.x, job.x, candidates.centres, sigma);
  const KernelRows make_q(job.y, job.x, candidates.centres, sigma);
  const auto of_x = rows_by_fold(candidates.fold_x, job.x.rows, candidates.folds);
  const auto of_y = rows_by_fold(candidates.fold_y, job.y.rows, candidates.folds);
  const auto add_rows = [&](std::size_t fold, Share share, Sums& sums) HWY_ATTR {
    sums.rows_x = static_cast<double>(share.of(of_x[fold]).size());
    sums.rows_y = static_cast<double>(share.of(of_y[fold]).size());
    in_chunks(share.of(of_x[fold]), [&](Rows chunk) HWY_ATTR {
      const Dense p = make_p(chunk);
      sums.a.add_gram(p);
      for (std::size_t i = 0; i < p.rows; ++i) add_multiple(1, p[i], sums.linear[0], p.columns);
    });
    in_chunks(share.of(of_y[fold]), [&](Rows chunk) HWY_ATTR { sums.b.add_gram(make_q(chunk)); });
  };
  const std::size_t order = candidates.centres.size();
  std::vector<Sums> folds = sums_by_fold(job, {order, order, 1}, add_rows);
  return ridge_losses(
      job, std::move(folds), job.ratio.clip, [alpha = job.ratio.alpha](const Sums& sums) HWY_ATTR {
        return system_from(sums, [of_p = alpha / sums.rows_x, of_q = (1 - alpha) / sums.rows_y](
                                     double p, double q) { return of_p * p + of_q * q; });
      });
}

/// Kernel rows in an orthonormal basis of their span. Wide kernels span few dimensions, and the
/// ridge is the same in any such basis.
class ReducedRows {
 public:
  ReducedRows(MatrixView samples, Rows centres, double sigma)
      : kernels_(samples, samples, centres, sigma), rank_(centres.size()) {
    Dense gram(centres.size(), centres.size());
    in_chunks(rows_by_fold({}, samples.rows, 0).front(),
              [&](Rows chunk) HWY_ATTR { gram.add_gram(kernels_(chunk)); });
    gram.mirror_upper();
    Dense span = cholesky_root(gram);
    if (span.rows == gram.rows) return;
    orthonormalise(span);
    basis_ = span.transposed();
    rank_ = span.rows;
  }

  std::size_t rank() const { return rank_; }
  Dense operator()(Rows rows) const {
    return basis_ ? inner(kernels_(rows).transposed(), *basis_) : kernels_(rows);
  }

 private:
  KernelRows kernels_;
  std::size_t rank_;
  /// None at full rank.
  std::optional<Dense> basis_;
};

/// mLSMI solves AΘB + lambda Θ = C, with A = KᵀK / n, B = LᵀL / n and C = KᵀL / n. In the
/// eigenbases of A and B, that is one division for each entry of Θ.
void add_mlsmi_losses(const LossJob& job, const Sums& training, const Sums& held_out,
                      Losses& losses) {
  const Eigensystem of_a(training.a);
  const Eigensystem of_b(training.b);
  const Dense u = of_a.vectors.transposed();
  const Dense v = of_b.vectors.transposed();
  // The held-out sums are rotated into those bases too. Each lambda then costs two products with
  // their Cholesky roots, which have no more rows than the fold.
  const Dense c = inner(inner(training.linear, u), v);
  const Dense held_a = inner(u, cholesky_root(held_out.a).transposed());
  const Dense held_b = inner(v, cholesky_root(held_out.b).transposed());
  const Dense held_c = inner(inner(held_out.linear, u), v);
  const double n = training.rows_x;
  const double held = held_out.rows_x;
  Buffer<double> b(c.stride);
  std::ranges::transform(of_b.values, b.begin(), [](double value) { return std::max(value, 0.0); });
  Dense theta = c;
  for (std::size_t i = 0; i < losses.size(); ++i) {
    for (std::size_t l = 0; l < c.rows; ++l) {
      const double a = std::max(of_a.values[l], 0.0) / n;
      const Vec<double> ridge = splat(n * job.candidates.lambdas[i]);
      for (std::size_t m = 0; m < c.columns; m += kLanes<double>)
        store(load(c[l] + m) / hn::MulAdd(splat(a), load(&b[m]), ridge), theta[l] + m);
    }
    const Dense image = inner(inner(theta, held_a), held_b);
    const double quadratic = dot(image[0], image[0], image.values.size()) / (2 * held);
    const double linear = dot(theta[0], held_c[0], theta.values.size());
    losses[i] += (quadratic - linear) / held;
  }
}

Losses mlsmi_losses(const MlsmiJob& job, double sigma) {
  const MatrixView samples[] = {job.x, job.y};
  std::unique_ptr<ReducedRows> reduced[2];
  flushed_parallel_for(2, [&](std::size_t i) HWY_ATTR {
    reduced[i] = std::make_unique<ReducedRows>(samples[i], job.candidates.centres, sigma);
  });
  const ReducedRows& x = *reduced[0];
  const ReducedRows& y = *reduced[1];
  std::vector<Sums> folds =
      paired_sums(job, {x.rank(), y.rank(), x.rank()}, x, y,
                  [](const Dense& k, const Dense& l, Dense& c) HWY_ATTR { c.add(inner(k, l)); });
  return cross_validate(job, std::move(folds),
                        [&](const Sums& training, const Sums& held_out, Losses& losses)
                            HWY_ATTR { add_mlsmi_losses(job, training, held_out, losses); });
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(lsmi_losses);
HWY_EXPORT(mlsmi_losses);
HWY_EXPORT(mlmi_losses);
HWY_EXPORT(rulsif_losses);

namespace {

template <class Job, class LossesOf>
Items<Job> for_each_sigma(const Job& job, Call& call, LossesOf losses_of) {
  return fill_items(job, call, 1, [=](const Job& same, Range range, std::vector<double>* out) {
    const FlushSubnormals flush;
    *out = losses_of(same, same.candidates.sigmas[range.first]);
  });
}

}  // namespace

Items<LsmiJob> lsmi(const LsmiJob& job, Call& call) {
  return for_each_sigma(job, call, HWY_DYNAMIC_DISPATCH(lsmi_losses));
}
Items<MlsmiJob> mlsmi(const MlsmiJob& job, Call& call) {
  return for_each_sigma(job, call, HWY_DYNAMIC_DISPATCH(mlsmi_losses));
}
Items<MlmiJob> mlmi(const MlmiJob& job, Call& call) {
  return for_each_sigma(job, call, HWY_DYNAMIC_DISPATCH(mlmi_losses));
}
Items<RulsifJob> rulsif(const RulsifJob& job, Call& call) {
  return for_each_sigma(job, call, HWY_DYNAMIC_DISPATCH(rulsif_losses));
}

}  // namespace shiftbench::cpu
#endif
