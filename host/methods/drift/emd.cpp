// Empirical mode decomposition (EMD) by Huang and others (1998), and the entropies of its modes, as
// in sections 3.1 and 3.2 of Ding and Luo (2019). A sift subtracts the mean p(t) = (u(t) + v(t)) /
// 2 of the splines through the maxima and through the minima. What repeated sifts leave is an
// intrinsic mode function (IMF). It is subtracted from the series, and the rest is sifted for the
// next. The kernels of api/emd.hpp do the arithmetic, one window to an item.
#include "shiftbench/methods/drift/emd.hpp"

#include "shiftbench/methods/drift/drift.hpp"
#include "shiftbench/methods/drift/padding.hpp"
#include "shiftbench/operators/windowed.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t kShortestImfWindow = 20;
constexpr std::size_t kLongestImfWindow = 8192;

}  // namespace

void declare_sifting(OptionFields& fields, std::size_t& sifts, double& stop_ratio) {
  fields.add("sifts", sifts, {1, 100'000}, "the most sifts for an IMF");
  fields.add("stop_ratio", stop_ratio, kNonNegative,
             "stop sifting once the mean envelope has less than this share of the energy");
}

void declare_padding(OptionFields& fields, std::size_t& padding) {
  fields.add("padding", padding, {0, kMaxRows}, "samples to mirror past each end before sifting");
}

void declare_imf_window(OptionFields& fields, std::size_t& window) {
  fields.add("window", window, {kShortestImfWindow, kLongestImfWindow}, "samples in each window");
}

void EmdOptions::declare(OptionFields& fields) {
  fields.add("max_imfs", max_imfs, {1, 1000}, "the most IMFs");
  declare_sifting(fields, sifts, stop_ratio);
  declare_padding(fields, padding);
}

void ImfEntropyOptions::declare(OptionFields& fields) {
  fields.choice("entropy", entropy, kFeatureNames,
                "with its operator's defaults; multiscale is at scale 2; deviation is the log of "
                "the standard deviation");
  fields.add("imf", imf, {1, kMeasuredImfs}, "which IMF");
  declare_imf_window(fields, window);
  fields.add("step", step, {1, kMaxRows}, "samples from one window to the next");
  declare_sifting(fields, sifts, stop_ratio);
}

std::vector<ModeDecomposition> emd_of_windows(std::span<const double> x,
                                              const WindowOptions& windows,
                                              const EmdOptions& options, Engine& engine) {
  check_options(options);
  const EmdJob job = {.windows = windows_of(x, windows, /*least=*/1),
                      .max_imfs = options.max_imfs,
                      .rule = {options.sifts, options.stop_ratio}};
  const std::size_t length = job.windows.length;
  std::vector<ModeDecomposition> all;
  for (auto& [rows] : padded_emd(engine, job, options.padding)) {
    // The last row is the residue.
    std::vector<double> residue(rows.end() - static_cast<std::ptrdiff_t>(length), rows.end());
    rows.resize(rows.size() - length);
    all.push_back({Matrix(std::move(rows), length), std::move(residue)});
  }
  return all;
}

ModeDecomposition emd(std::span<const double> x, const EmdOptions& options, Engine& engine) {
  return std::move(emd_of_windows(x, {}, options, engine).front());
}

std::vector<double> imf_entropy(std::span<const double> x, const ImfEntropyOptions& options,
                                Engine& engine) {
  check_options(options);
  const Windows all = windows_of(x, {options.window, options.step}, kShortestImfWindow);
  const std::size_t place = ImfEntropyJob::place(options.imf - 1, options.entropy);
  return measure_in_batches(all, [&](const Windows& windows) {
    ImfEntropyJob job = {.windows = windows, .rule = {options.sifts, options.stop_ratio}};
    job.wanted.set(place);
    std::vector<double> values;
    for (const ImfEntropyJob::Item& features : engine.run(job)) values.push_back(features[place]);
    return values;
  });
}

}  // namespace shiftbench
