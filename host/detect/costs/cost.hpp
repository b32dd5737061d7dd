// A Cost says how badly one model fits a segment of a series. Any search of searches/search.hpp
// takes any cost. A new cost needs `rows`, `parameters` and `of`. The other members have defaults,
// and the batch forms are for a cost that can share work between segments.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace shiftbench {

/// Row numbers, in rising order.
using RowList = std::span<const std::size_t>;

/// Does what `Cost::of_starts` does, and may keep state. So `end` must rise from call to call, and
/// the first of `starts` must not fall.
using CostSweep = std::function<void(RowList starts, std::size_t end, std::span<double> costs)>;

class Cost {
 public:
  virtual ~Cost() = default;

  virtual std::size_t rows() const = 0;
  /// How many numbers are fitted to a segment.
  virtual std::size_t parameters() const = 0;
  /// No search asks for the cost of a shorter segment.
  virtual std::size_t least_rows() const { return 1; }
  /// The cost of rows first ... end - 1, which must be finite.
  virtual double of(std::size_t first, std::size_t end) const = 0;

  /// (2 + parameters) ln n, which suits twice a negative log-likelihood. It is Schwarz's criterion
  /// with a change's place counted twice, as in Zhang and Siegmund's (2007) modified one.
  virtual double default_penalty() const;
  /// The most by which the costs of a segment's two parts can exceed its own. That is 0 if the cost
  /// is a minimum over parameters of a sum over rows. The exact search prunes by this bound.
  virtual double most_loss_of_split() const { return 0; }
  /// The values of one column, if the cost is their squared error. The exact search is then faster.
  virtual std::span<const double> squared_error_column() const { return {}; }

  /// costs[i] = of(starts[i], end). The lists of the batch forms are never empty.
  virtual void of_starts(RowList starts, std::size_t end, std::span<double> costs) const;
  /// costs[i] = of(first, ends[i]).
  virtual void of_ends(std::size_t first, RowList ends, std::span<double> costs) const;
  /// Entry i is of(i, i + width). The width is at most `rows()`.
  virtual std::vector<double> of_windows(std::size_t width) const;
  /// of(first, end), given the costs of its parts `before` the row `middle` and `after`.
  virtual double of_joined(std::size_t first, std::size_t middle, std::size_t end, double before,
                           double after) const;
  /// For the exact search, which asks about nearly the same starts at one end after another.
  virtual CostSweep sweep() const;
};

}  // namespace shiftbench
