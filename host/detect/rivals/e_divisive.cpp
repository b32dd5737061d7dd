// The method e_divisive: Matteson and James (2014), "A nonparametric approach for multiple change
// point analysis of multivariate data", with the defaults of e.divisive in their R package ecp.
//
// Of all segments' best splits (energy_split.hpp), that with the greatest energy statistic is
// tested against the greatest statistics of series whose rows are permuted within each segment. The
// search ends at the first split that is not significant. A segment keeps its permuted statistics,
// so each test computes only those of the two newest segments.
#include <numeric>

#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/rivals/energy_split.hpp"
#include "shiftbench/detect/rivals/permutation_test.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t kMostEnergyRows = 100'000;

struct EDivisiveOptions : PermutationTestOptions {
  double alpha = 1;
  std::size_t min_segment = 30;
  std::optional<std::size_t> n_changes;
  Scaling scaling = Scaling::kStandard;

  void declare(OptionFields& fields) {
    fields.add("alpha", alpha, {.low = 0, .high = 2, .excludes_low = true},
               "power of the distances; 2 sees only changes of mean");
    fields.add("min_segment", min_segment, {2, kMaxRows}, "least rows of a segment");
    fields.add("n_changes", n_changes, {0, kMaxRows}, "take this many changes, and test none");
    declare_scaling(fields, scaling);
    PermutationTestOptions::declare(fields);
  }
};

/// The rows with all columns in one unit: the root mean square of a row's distance from the mean.
/// No answer depends on that unit, and powers of distances cannot overflow in it. The result is
/// empty if all rows are equal.
Matrix with_unit_spread(Matrix rows) {
  for (std::size_t c = 0; c < rows.columns; ++c) {
    const std::vector<double> column = column_of(rows, c);
    double mean = 0;
    for (const double value : column) mean += value - column.front();
    mean /= static_cast<double>(column.size());
    for (std::size_t t = 0; t < column.size(); ++t)
      rows.values[t * rows.columns + c] = column[t] - column.front() - mean;
  }
  const auto length = [](double sum, double value) { return std::hypot(sum, value); };
  const double spread =
      std::accumulate(rows.values.begin(), rows.values.end(), 0.0, length) / std::sqrt(rows.rows());
  if (spread == 0) return {};
  for (double& value : rows.values) value /= spread;
  return rows;
}

/// A segment that is long enough to split.
class EnergySegment {
 public:
  EnergySegment(const Engine& engine, const Matrix& series, std::size_t first, std::size_t end,
                const EDivisiveOptions& options)
      : first_(first),
        end_(end),
        splitter_(std::in_place, engine, series.view().slice(first, end - first), options.alpha,
                  options.min_segment),
        permuted_(options.n_changes ? 0 : options.permutations) {
    if (!options.n_changes) splitter_->keep_distances();
    std::vector<std::uint32_t> order(end - first);
    std::iota(order.begin(), order.end(), 0U);
    split_ = splitter_->best(order);
  }

  std::size_t first() const { return first_; }
  std::size_t end() const { return end_; }
  std::size_t change_point() const { return first_ + split_.row; }
  double statistic() const { return split_.statistic; }

  /// Threads may ask for different permutations at once.
  double permuted_statistic(const PermutationTest& test, std::size_t number) {
    if (splitter_)
      permuted_[number] = splitter_->best(test.order(number, first_, end_ - first_)).statistic;
    return permuted_[number];
  }

  /// Frees the distances, once every permuted statistic has been computed.
  void settle() { splitter_.reset(); }

 private:
  std::size_t first_;
  std::size_t end_;
  std::optional<EnergySplitter> splitter_;
  EnergySplit split_;
  std::vector<double> permuted_;
};

/// Of those that tie, the one that starts first.
std::vector<EnergySegment>::iterator most_divergent(std::vector<EnergySegment>& segments) {
  std::ranges::sort(segments, {}, &EnergySegment::first);
  const double greatest =
      std::ranges::max_element(segments, {}, &EnergySegment::statistic)->statistic();
  return std::ranges::find_if(segments, [&](const EnergySegment& segment) {
    return segment.statistic() >= greatest - kStatisticTie * std::abs(greatest);
  });
}

Changes e_divisive_changes(Engine& engine, const Matrix& series, const EDivisiveOptions& options) {
  if (series.rows() > kMostEnergyRows)
    refuse("the energy statistic is quadratic, and limited to {} rows", kMostEnergyRows);
  const PermutationTest test(options);
  const Matrix rows = with_unit_spread(scaled(series.view(), options.scaling));
  std::vector<EnergySegment> segments;
  const auto add_segment = [&](std::size_t first, std::size_t end) {
    if (end - first >= 2 * options.min_segment)
      segments.emplace_back(engine, rows, first, end, options);
  };
  const auto greatest_permuted = [&](std::size_t permutation) {
    double greatest = -HUGE_VAL;
    for (EnergySegment& segment : segments)
      greatest = std::max(greatest, segment.permuted_statistic(test, permutation));
    return greatest;
  };

  Changes changes;
  add_segment(0, rows.rows());
  while (!segments.empty() && changes.size() != options.n_changes) {
    const auto best = most_divergent(segments);
    const std::optional<double> strength =
        options.n_changes ? std::max(best->statistic(), 0.0)
                          : test.strength(best->statistic(), greatest_permuted);
    if (!strength) break;
    for (EnergySegment& segment : segments) segment.settle();
    const EnergySegment divided = std::move(*best);
    segments.erase(best);
    changes.push_back({divided.change_point(), *strength});
    add_segment(divided.first(), divided.change_point());
    add_segment(divided.change_point(), divided.end());
  }
  std::ranges::sort(changes, {}, &Change::index);
  return changes;
}

}  // namespace

Method e_divisive_method() {
  return method_from_search("e_divisive",
                            "changes of distribution, by energy distances and a permutation test",
                            e_divisive_changes);
}

}  // namespace shiftbench
