// What the operators on windows share. They give one value for the whole series, or one value for
// each window.
#pragma once

#include <functional>

#include "shiftbench/api/entropy.hpp"
#include "shiftbench/operators/batch.hpp"
#include "shiftbench/operators/operator.hpp"
#include "shiftbench/operators/window_options.hpp"

namespace shiftbench {

/// Gives one value for each of some windows.
using WindowMeasure = std::function<std::vector<double>(const Windows&)>;

/// Checks `x` and `options`, and refuses windows of fewer than `least` samples.
Windows windows_of(std::span<const double> x, const WindowOptions& options, std::size_t least);

/// Refuses samples so small that their squares would round to 0.
void require_squarable(std::span<const double> x);

/// The same windows in consecutive batches, which bounds a kernel's memory.
std::vector<Windows> batches_of(const Windows& windows);

/// The value of every window. `measure` gets them in those batches.
std::vector<double> measure_in_batches(const Windows& windows, const WindowMeasure& measure);

/// Names the result `values`, or `value` if no window was asked for.
Outputs windowed_outputs(std::vector<double> values, const WindowOptions& options);

/// Gives one value for each window of a series, as `sliding_sample_entropy` does.
using SlidingMeasure =
    std::function<std::vector<double>(std::span<const double>, const WindowOptions&)>;

/// What sets the time of a window: a kernel may start afresh, or update the window before.
enum class WindowCost : std::uint8_t { kItsLength, kItsStep };

/// The windows of `x.samples()` that are its series. Refuses a series that is not squarable, which
/// a function that sees only all of them together would miss.
WindowOptions series_as_windows(const Batch& x);

/// The `windowed_outputs` of each series. `measure` gets many series at once, laid out as one.
std::vector<Outputs> measure_each(const Batch& x, const WindowOptions& options,
                                  const SlidingMeasure& measure,
                                  WindowCost cost = WindowCost::kItsLength);

}  // namespace shiftbench
