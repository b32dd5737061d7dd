#include "shiftbench/operators/windowed.hpp"

#include "shiftbench/common/portability.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/core/options.hpp"
#include "shiftbench/operators/input_checks.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

/// How the windows of many series become those of one. Either the series are laid end to end, each
/// padded to a whole number of steps, and the windows that straddle two are measured in vain; or
/// each window is copied. The first is chosen if it wastes under half the work, or if the copies
/// would be many and the kernel takes a step for much less than it takes a window.
class WindowLayout {
 public:
  /// `windows` are those of any one series.
  WindowLayout(const Windows& windows, WindowCost cost)
      : length_(windows.length), step_(windows.step), wanted_(windows.count()) {
    const std::size_t steps = ceil_div(windows.series.size(), step_);
    constexpr std::size_t kManyCopies = 4;
    const bool copies_often = wanted_ * length_ > kManyCopies * windows.series.size();
    const bool wastes_little = step_ < length_ && steps < 2 * wanted_;
    slides_ = wastes_little || (copies_often && cost == WindowCost::kItsStep);
    slots_ = slides_ ? steps : wanted_;
  }

  std::size_t samples_each() const { return slots_ * spacing(); }
  WindowOptions options() const { return {.window = length_, .step = spacing()}; }

  std::vector<double> lay_out(const Batch& x) const {
    std::vector<double> samples;
    samples.reserve(x.size() * samples_each());
    for (std::size_t series = 0; series < x.size(); ++series) {
      samples.resize(series * samples_each());
      const Windows pieces = {x[series], slides_ ? x.length() : length_, step_};
      for (std::size_t piece = 0; piece < pieces.count(); ++piece)
        samples.insert(samples.end(), pieces[piece].begin(), pieces[piece].end());
    }
    return samples;
  }

  /// The values of one series, from those of all the windows that were laid out.
  std::vector<double> values_of(std::size_t series, std::span<const double> all) const {
    const std::span<const double> own = all.subspan(series * slots_, wanted_);
    return {own.begin(), own.end()};
  }

 private:
  std::size_t spacing() const { return slides_ ? step_ : length_; }

  std::size_t length_;
  std::size_t step_;
  /// The windows that a series has, and those that it takes up in the layout.
  std::size_t wanted_;
  std::size_t slots_;
  bool slides_;
};

}  // namespace

void WindowOptions::declare(OptionFields& fields) {
  fields.add("window", window, {1, kMaxRows}, "samples in each window; unset for the whole series");
  fields.add("step", step, {1, kMaxRows}, "samples from one window to the next").needs("window");
}

Windows windows_of(std::span<const double> x, const WindowOptions& options, std::size_t least) {
  check_options(options);
  check_samples(x);
  if (!options.window) {
    require_samples(x.size(), least);
    return {.series = x, .length = x.size()};
  }
  const std::size_t length = *options.window;
  if (length > x.size())
    refuse("the series has {} samples, fewer than the window of {}", x.size(), length);
  if (length < least) refuse("'window' is {}, but these settings need at least {}", length, least);
  return {.series = x, .length = length, .step = options.step};
}

void require_squarable(std::span<const double> x) {
  constexpr double kLeastMagnitude = 1e-150;
  const auto is_large = [](double sample) { return std::abs(sample) >= kLeastMagnitude; };
  const auto is_zero = [](double sample) { return sample == 0; };
  if (std::ranges::any_of(x, is_large) || std::ranges::all_of(x, is_zero)) return;
  refuse("all samples are smaller than the limit of {}; scale them up", kLeastMagnitude);
}

std::vector<Windows> batches_of(const Windows& windows) {
  // The template kernels have the most items: one for each band of a window.
  const std::size_t items_per_window = 1 + windows.length / TemplateJob::kBand;
  const std::size_t batch_size = 1 + kItemsPerCall / items_per_window;
  std::vector<Windows> batches;
  for (std::size_t first = 0; first < windows.count(); first += batch_size)
    batches.push_back(windows.slice(first, std::min(batch_size, windows.count() - first)));
  return batches;
}

std::vector<double> measure_in_batches(const Windows& windows, const WindowMeasure& measure) {
  const std::vector<Windows> batches = batches_of(windows);
  if (batches.size() == 1) return measure(windows);
  std::vector<double> values;
  values.reserve(windows.count());
  for (const Windows& batch : batches)
    std::ranges::copy(measure(batch), std::back_inserter(values));
  return values;
}

Outputs windowed_outputs(std::vector<double> values, const WindowOptions& options) {
  if (!options.window) return Outputs().with("value", values.front());
  return Outputs().with("values", std::move(values));
}

WindowOptions series_as_windows(const Batch& x) {
  for (std::size_t series = 0; series < x.size(); ++series) require_squarable(x[series]);
  return {.window = x.length(), .step = x.length()};
}

std::vector<Outputs> measure_each(const Batch& x, const WindowOptions& options,
                                  const SlidingMeasure& measure, WindowCost cost) {
  const WindowOptions whole_series = series_as_windows(x);
  std::vector<Outputs> all;
  all.reserve(x.size());
  if (!options.window) {
    for (const double value : measure(x.samples(), whole_series))
      all.push_back(Outputs().with("value", value));
    return all;
  }
  const WindowLayout layout(windows_of(x[0], options, /*least=*/1), cost);
  for (const Batch& part : x.parts(layout.samples_each())) {
    if (part.size() == 1) {
      all.push_back(windowed_outputs(measure(part[0], options), options));
      continue;
    }
    const std::vector<double> values = measure(layout.lay_out(part), layout.options());
    for (std::size_t series = 0; series < part.size(); ++series)
      all.push_back(windowed_outputs(layout.values_of(series, values), options));
  }
  return all;
}

}  // namespace shiftbench
