#include "shiftbench/detect/background/line_cost.hpp"

namespace shiftbench {

/// The products of the two transformed regressors, which depend on the segment's length alone. The
/// level's regressor is 1 - phi after the first row, and the slope's is phi + (1 - phi) t.
struct LineCost::Design {
  double inverse_level_squares = 0;
  /// The share of the level's regressor in the slope's.
  double overlap = 0;
  /// Of the slope's regressor without that share.
  double inverse_slope_squares = 0;
};

/// The products of one column with the level's regressor, and with the rest of the slope's.
struct LineCost::Projection {
  double on_level = 0;
  double on_slope = 0;
};

LineCost::LineCost(MatrixView rows, LineModel model)
    : rows_(rows), model_(model), sums_((rows.rows + 1) * rows.columns), squares_(rows.rows + 1) {
  const std::size_t columns = rows.columns;
  for (std::size_t t = 1; t < rows.rows; ++t) {
    double squares = squares_[t];
    for (std::size_t c = 0; c < columns; ++c) {
      const double y = rows(t, c) - model.phi * rows(t - 1, c);
      const RunningSums& before = sums_[t * columns + c];
      sums_[(t + 1) * columns + c] = {before.y + y, before.timed_y + y * static_cast<double>(t)};
      squares += y * y;
    }
    squares_[t + 1] = squares;
  }
}

inline LineCost::Design LineCost::design_of(std::size_t rows) const {
  const double phi = model_.phi;
  const double rest = 1 - phi;
  const auto later = static_cast<double>(static_cast<std::int64_t>(rows) - 1);
  const double level_squares = 1 - phi * phi + rest * rest * later;
  Design design = {.inverse_level_squares = phi == 1 ? 0 : 1 / level_squares};
  if (model_.slope_penalty == HUGE_VAL || later == 0) return design;

  const double times = later * (later + 1) / 2;
  const double time_squares = times * (2 * later + 1) * (1.0 / 3);
  const double product = rest * (phi * later + rest * times);
  const double slope_squares =
      phi * phi * later + 2 * phi * rest * times + rest * rest * time_squares;
  design.overlap = product * design.inverse_level_squares;
  design.inverse_slope_squares = 1 / (slope_squares - design.overlap * product);
  return design;
}

inline LineCost::Projection LineCost::project(const Design& design, std::size_t first,
                                              std::size_t end, std::size_t column) const {
  const double phi = model_.phi;
  const RunningSums& low = sums_[(first + 1) * rows_.columns + column];
  const RunningSums& high = sums_[end * rows_.columns + column];
  const double y = high.y - low.y;
  const auto start = static_cast<double>(static_cast<std::int64_t>(first));
  const double timed_y = high.timed_y - low.timed_y - start * y;
  const double on_level = (1 - phi * phi) * rows_(first, column) + (1 - phi) * y;
  return {on_level, phi * y + (1 - phi) * timed_y - design.overlap * on_level};
}

double LineCost::of(std::size_t first, std::size_t end) const {
  const Design design = design_of(end - first);
  const double first_weight = 1 - model_.phi * model_.phi;
  double cost = squares_[end] - squares_[first + 1];
  for (std::size_t c = 0; c < rows_.columns; ++c) {
    const auto [on_level, on_slope] = project(design, first, end, c);
    const double saved_by_slope = on_slope * on_slope * design.inverse_slope_squares;
    cost += first_weight * rows_(first, c) * rows_(first, c);
    cost -= on_level * on_level * design.inverse_level_squares;
    cost -= std::max(saved_by_slope - model_.slope_penalty, 0.0);
  }
  return cost;
}

double LineCost::most_loss_of_split() const {
  if (model_.slope_penalty == HUGE_VAL) return 0;
  return model_.slope_penalty * static_cast<double>(rows_.columns);
}

FittedLine LineCost::line_of(std::size_t first, std::size_t end, std::size_t column) const {
  const Design design = design_of(end - first);
  const auto [on_level, on_slope] = project(design, first, end, column);
  double slope = on_slope * design.inverse_slope_squares;
  if (slope * on_slope <= model_.slope_penalty) slope = 0;
  // A random walk has no level to return to, so it is measured from its start.
  if (model_.phi == 1) return {rows_(first, column), slope};
  return {on_level * design.inverse_level_squares - slope * design.overlap, slope};
}

}  // namespace shiftbench
