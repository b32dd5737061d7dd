#include "shiftbench/detect/background/without_levels.hpp"

#include "shiftbench/detect/background/mean_fit.hpp"
#include "shiftbench/detect/evidence/scale.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/operators/default_engine.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {

Matrix without_levels(const Matrix& series) {
  // Every segment gets a line, since one that is not needed does no harm here.
  constexpr LineModel kAlwaysLines = {.slope_penalty = 0};
  const double penalty = EvidenceScale(series.rows(), {}).penalty(1);
  Matrix rest = series;
  for (std::size_t c = 0; c < series.columns; ++c) {
    std::vector<double> column = column_of(series, c);
    const Matrix values = standardised(without_spikes(Matrix(column)));
    Changes changes;
    if (!values.empty()) changes = fit_mean(default_engine(), values.values, penalty).changes;
    for (std::size_t i = 0; i <= changes.size(); ++i) {
      const std::size_t first = segment_start(changes, i);
      const std::span part = segment_of(std::span(column), changes, i);
      // Measured from its first value, a segment loses no precision to an offset.
      const double origin = part.front();
      for (double& value : part) value -= origin;
      const auto [level, slope] = LineCost(part, kAlwaysLines).line_of(0, part.size());
      for (std::size_t t = 0; t < part.size(); ++t)
        rest.values[(first + t) * series.columns + c] =
            part[t] - level - slope * static_cast<double>(t);
    }
  }
  return rest;
}

}  // namespace shiftbench
