// The cross-validated loss of MLMI (Suzuki and others, 2008), which fits p(x, y) / (p(x) p(y)) by
// maximum likelihood. R[i][l] is the product of row i's kernels in x and y at centre l, over the
// product of those kernels' means. The weights w are fitted by expectation maximisation, and the
// loss is the mean of -log(Rw). A fold's own rows are no centres, so each fold is fitted afresh.
#if defined(SHIFTBENCH_CPU_MLMI_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SHIFTBENCH_CPU_MLMI_INL
#undef SHIFTBENCH_CPU_MLMI_INL
#else
#define SHIFTBENCH_CPU_MLMI_INL
#endif

#include <numeric>

#include "shiftbench/api/density_ratio.hpp"
#include "shiftbench/cpu/information/kernel_rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {

/// One step of expectation maximisation: w[l] *= the mean over rows i of R[i][l] / (Rw)[i]. The
/// loop over a panel of rows sums Rw for that panel and the gains for the panel before. So R is
/// fetched once, and neither sum waits for the other.
inline void improve_weights(const Dense& ratios, double* weights, double* gains) {
  const std::size_t stride = ratios.stride;
  const std::size_t columns = ratios.columns;
  const std::size_t last_top = round_up(ratios.rows, kPanel) - kPanel;
  Vec<double> shares[kPanel] = {splat(0.0), splat(0.0), splat(0.0), splat(0.0)};
  const double* fitted = ratios[0];
  for (std::size_t top = 0; top <= last_top + kPanel; top += kPanel) {
    const double* const panel = ratios[std::min(top, last_top)];
    Vec<double> fits[kPanel] = {splat(0.0), splat(0.0), splat(0.0), splat(0.0)};
    for (std::size_t l = 0; l < columns; l += kLanes<double>) {
      Vec<double> gain = load(gains + l);
      for (std::size_t r = 0; r < kPanel; ++r) {
        fits[r] = hn::MulAdd(load(panel + r * stride + l), load(weights + l), fits[r]);
        gain = hn::MulAdd(load(fitted + r * stride + l), shares[r], gain);
      }
      store(gain, gains + l);
    }
    for (std::size_t r = 0; r < kPanel; ++r)
      shares[r] = splat(top + r < ratios.rows ? 1 / sum_lanes(fits[r]) : 0);
    fitted = panel;
  }
  const Vec<double> per_row = splat(1 / static_cast<double>(ratios.rows));
  for (std::size_t l = 0; l < columns; l += kLanes<double>) {
    store(load(weights + l) * load(gains + l) * per_row, weights + l);
    store(splat(0.0), gains + l);
  }
}

/// The held-out rows' mean negative log-likelihood under the fit to the training rows.
inline double mlmi_loss(const MlmiJob& job, double sigma, Rows centres, Rows training,
                        Rows held_out) {
  constexpr double kLeastRatio = 1e-12;  // Keeps the logarithm of a far row finite.
  const KernelRows make_k(job.x, job.x, centres, sigma);
  const KernelRows make_l(job.y, job.y, centres, sigma);
  Dense means(2, centres.size());
  const auto products = [&](Rows rows) HWY_ATTR {
    Dense k = make_k(rows);
    const Dense l = make_l(rows);
    for (std::size_t i = 0; i < k.rows; ++i) {
      add_multiple(1 / static_cast<double>(k.rows), k[i], means[0], k.columns);
      add_multiple(1 / static_cast<double>(k.rows), l[i], means[1], k.columns);
      for (std::size_t j = 0; j < k.columns; ++j) k[i][j] *= l[i][j];
    }
    return k;
  };
  Dense ratios = products(training);
  const Dense training_means = means;
  Dense held = products(held_out);
  for (Dense* const of : {&ratios, &held}) {
    for (std::size_t i = 0; i < of->rows; ++i) {
      for (std::size_t j = 0; j < of->columns; ++j)
        (*of)[i][j] = (*of)[i][j] / (training_means[0][j] * training_means[1][j]) + kLeastRatio;
    }
  }
  Dense weights(1, centres.size());
  std::fill_n(weights[0], centres.size(), 1 / static_cast<double>(centres.size()));
  Buffer<double> gains(ratios.stride);
  for (std::size_t step = 0; step < job.iterations; ++step)
    improve_weights(ratios, weights[0], gains.data());
  double loss = 0;
  for (std::size_t i = 0; i < held.rows; ++i)
    loss -= std::log(dot(held[i], weights[0], held.columns));
  return loss / static_cast<double>(held.rows);
}

inline Losses mlmi_losses(const MlmiJob& job, double sigma) {
  const Candidates& candidates = job.candidates;
  const auto folds = rows_by_fold(candidates.fold_x, job.x.rows, candidates.folds);
  Losses losses(folds.size());
  flushed_parallel_for(folds.size(), [&](std::size_t fold) HWY_ATTR {
    const auto is_held_out = [&](std::uint32_t row) {
      return candidates.folds > 0 && candidates.fold_x[row] == fold;
    };
    std::vector<std::uint32_t> centres(candidates.centres.begin(), candidates.centres.end());
    std::vector<std::uint32_t> training = rows_by_fold({}, job.x.rows, 0).front();
    std::erase_if(centres, is_held_out);
    std::erase_if(training, is_held_out);
    losses[fold] = mlmi_loss(job, sigma, centres, training, folds[fold]);
  });
  return {std::accumulate(losses.begin(), losses.end(), 0.0) / static_cast<double>(folds.size())};
}

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
