// The method auto, which is the default. It finds changes of level and slope first. It then looks
// for changes of waveform, and only if there are none for changes of noise level, after which the
// levels are fitted again with less weight on the louder rows. docs/methods/detect.md gives the
// reasons for each step. On a live stream it is the test of streams/ranks/rank_stream.hpp.
#include "shiftbench/detect/automatic/levels.hpp"
#include "shiftbench/detect/automatic/variance.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/detect/searches/shape.hpp"
#include "shiftbench/detect/streams/ranks/rank_stream.hpp"

namespace shiftbench {
namespace {

/// Adds changes of waveform, if the series holds many windows and is short enough to search
/// quickly.
Changes with_shapes(Engine& engine, const Matrix& rows, const Changes& levels, double strictness) {
  constexpr std::size_t kMostRows = 50'000;
  constexpr std::size_t kLeastWindows = 30;
  if (rows.rows() > kMostRows) return levels;
  const std::size_t window = summary_window(rows);
  if (rows.rows() < kLeastWindows * window) return levels;
  const Changes shapes = shape_changes(engine, rows, window, strictness);
  return merged(levels, shapes, kWindowsInSegment * window);
}

/// A change of noise level that is nearer than this to one of level is the same change.
std::size_t variance_gap(std::size_t rows) {
  constexpr std::size_t kLeastGap = 10;
  constexpr std::size_t kGapsInSeries = 100;
  return std::max(kLeastGap, rows / kGapsInSeries);
}

Changes automatic_changes(Engine& engine, const Matrix& series, const MethodOptions& options) {
  const Matrix rows = standardised(without_spikes(series));
  if (rows.rows() < kLeastRowsForChange) return {};
  const LevelFit levels = fit_levels(rows, {}, options.strictness);

  Changes levels_and_shapes = with_shapes(engine, rows, levels.changes, options.strictness);
  // If the waveform changes, the residuals hold that waveform, and their variance is not the
  // noise's.
  if (levels_and_shapes.size() > levels.changes.size()) return levels_and_shapes;

  const VarianceFit variances = fit_variances(levels.residuals, options.strictness);
  if (variances.changes.empty()) return levels.changes;
  const LevelFit weighted = fit_levels(rows, variances.weights, options.strictness);
  return merged(weighted.changes, variances.changes, variance_gap(rows.rows()));
}

}  // namespace

Method automatic_method() {
  Method method = method_from_search(
      "auto", "changes of level, slope, noise level and waveform, with nothing to set",
      automatic_changes);
  method.watch = [](const Params& params, std::size_t columns) {
    return rank_stream(options_from<MethodOptions>(params), columns);
  };
  return method;
}

}  // namespace shiftbench
