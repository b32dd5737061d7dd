#include "shiftbench/detect/searches/shape.hpp"

#include <numeric>
#include <optional>

#include "shiftbench/api/subsequences.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/detect/searches/binary.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

/// For each split, how many subsequences are classified as lying before it.
struct VotesForBefore {
  /// Of those that do lie before it, and of the others.
  std::vector<double> right;
  std::vector<double> wrong;
};

VotesForBefore count_votes(const std::vector<NearestThree>& nearest, std::size_t rows,
                           std::size_t window) {
  // The counts are first noted as their changes from one split to the next.
  VotesForBefore votes = {std::vector<double>(rows + 1), std::vector<double>(rows + 1)};
  for (std::size_t start = 0; start < nearest.size(); ++start) {
    std::array neighbours = nearest[start].starts;
    std::ranges::sort(neighbours);
    // A majority is before the split once the middle neighbour is.
    const std::size_t middle = neighbours[1];
    // A subsequence that straddles the split counts as after it.
    ++votes.right[std::max(middle, start + window - 1) + 1];
    if (middle >= start) continue;
    ++votes.wrong[middle + 1];
    --votes.wrong[start + 1];
  }
  std::partial_sum(votes.right.begin(), votes.right.end(), votes.right.begin());
  std::partial_sum(votes.wrong.begin(), votes.wrong.end(), votes.wrong.begin());
  return votes;
}

struct ShapeSplit {
  std::size_t row = 0;
  /// The statistic of the rank-sum test.
  double z = 0;
};

/// The split with the largest true positive rate less false positive rate.
ShapeSplit best_shape_split(Engine& engine, MatrixView rows, std::size_t window) {
  const std::vector<NearestThree> nearest = engine.run(SubsequenceJob{rows, window});
  const VotesForBefore votes = count_votes(nearest, rows.rows, window);
  const auto count = static_cast<double>(nearest.size());
  const std::size_t margin = kWindowsInSegment * window;
  std::size_t best_split = 0;
  double best_lead = -1;
  for (std::size_t split = margin; split + margin <= rows.rows; ++split) {
    const auto before = static_cast<double>(split);
    const double lead = votes.right[split] / before - votes.wrong[split] / (count - before);
    if (lead > best_lead) {
      best_lead = lead;
      best_split = split;
    }
  }
  const auto before = static_cast<double>(best_split);
  return {best_split, best_lead * std::sqrt(3 * before * (count - before) / (count + 1))};
}

/// A shape that comes back hides its changes from the whole, but not from a part. So if the whole
/// has no significant split, its first and then its last two thirds are tried.
std::optional<Change> significant_split(Engine& engine, MatrixView rows, std::size_t window,
                                        double least_z) {
  struct Part {
    std::size_t first;
    std::size_t length;
  };
  const std::size_t all = rows.rows;
  for (const Part part : {Part{0, all}, Part{0, 2 * all / 3}, Part{all / 3, all - all / 3}}) {
    if (part.length < 2 * kWindowsInSegment * window) break;
    const ShapeSplit split = best_shape_split(engine, rows.slice(part.first, part.length), window);
    if (split.z >= least_z) return Change{part.first + split.row, split.z / least_z};
  }
  return std::nullopt;
}

struct ShapeOptions : MethodOptions {
  std::optional<std::size_t> window;

  void declare(OptionFields& fields) {
    fields.add("window", window, {3, kMaxRows},
               "rows in a subsequence; chosen from the series unless set");
  }
};

Changes waveform_changes(Engine& engine, const Matrix& series, const ShapeOptions& options) {
  if (series.rows() > kLongestForShapes)
    refuse("comparing all subsequences is quadratic, and limited to {} rows", kLongestForShapes);
  const Matrix rows = standardised(without_spikes(series));
  if (rows.empty()) return {};
  const std::size_t window = options.window ? *options.window : summary_window(rows);
  return shape_changes(engine, rows, window, options.strictness);
}

}  // namespace

Changes shape_changes(Engine& engine, const Matrix& series, std::size_t window, double strictness) {
  // The z of ClaSP's significance levels, which are 1e-15 for one column and 1e-30 for several.
  constexpr double kZOfOneColumn = 8.03;
  constexpr double kZOfSeveralColumns = 11.52;
  /// In deviations. It keeps a wild value from swamping the distances' sums.
  constexpr double kLargestValue = 100;
  const double least_z = strictness * (series.columns == 1 ? kZOfOneColumn : kZOfSeveralColumns);
  Matrix rows = series;
  for (double& value : rows.values) value = std::clamp(value, -kLargestValue, kLargestValue);
  return split_recursively(rows.rows(), [&](std::size_t first, std::size_t end) {
    return significant_split(engine, rows.view().slice(first, end - first), window, least_z);
  });
}

Method shape_method() {
  return method_from_search(
      "shape", "changes of waveform, by the nearest neighbours of subsequences", waveform_changes);
}

}  // namespace shiftbench
