// The method clasp: Ermshaus, Schäfer and Leser (2023), "ClaSP: parameter-free time series
// segmentation", with the defaults of their package claspy 0.2.8. A segment is split where the
// ensemble of classification score profiles peaks (clasp_ensemble.hpp), if a rank-sum test finds
// that significant, and both sides are searched again.
#include <numbers>
#include <numeric>
#include <optional>
#include <queue>

#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/method.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/detect/rivals/clasp_ensemble.hpp"
#include "shiftbench/detect/searches/window_size.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t kMostClaspRows = 200'000;

enum class ClaspVariant : std::uint8_t { kPackage, kPaper };

struct ClaspOptions : MethodOptions {
  ClaspVariant variant = ClaspVariant::kPackage;
  SubsequenceDistance distance = SubsequenceDistance::kZNormalised;
  std::optional<std::size_t> window;
  std::optional<std::size_t> n_changes;
  std::optional<double> significance;
  std::optional<std::size_t> estimators;
  std::optional<std::size_t> exclusion_radius;
  std::uint64_t seed = 0;

  void declare(OptionFields& fields) {
    fields.choice("variant", variant, {"package", "paper"},
                  "the window and ensemble of claspy, or those of the paper's experiments");
    fields.choice("distance", distance, {"z_normalised", "euclidean"},
                  "between subsequences; only the second sees level and scale");
    fields.add("window", window, {3, kMaxRows}, "rows in a subsequence; chosen by SuSS unless set");
    fields.add("n_changes", n_changes, {0, kMaxRows}, "take this many changes, and test none");
    fields
        .add("significance", significance, {1e-300, 0.5},
             "level of the rank-sum test; unless set, 1e-15 for one column and 1e-30 for several")
        .excludes("n_changes");
    fields.add("estimators", estimators, {1, 1000},
               "stretches of a segment in the ensemble; unless set 10, or the paper's 30");
    fields.add("exclusion_radius", exclusion_radius, {4, 1000},
               "least windows in a segment; unless set 5, or the paper's 10");
    fields.seed(seed);
  }
};

/// The authors' code from before claspy starts SuSS at 20 rows, and takes half of its window.
std::size_t clasp_window(const Matrix& rows, ClaspVariant variant) {
  constexpr std::size_t kShortestOfPaper = 20;
  const std::size_t window = summary_window(rows);
  return variant == ClaspVariant::kPaper ? std::max(window, kShortestOfPaper) / 2 : window;
}

ClaspRules clasp_rules(const ClaspOptions& options, const Matrix& rows) {
  // The second are those of the authors' code from before claspy.
  constexpr ClaspRules kPackageRules = {.estimators = 10,
                                        .exclusion_radius = 5,
                                        .least_share = 0,
                                        .profile_weight = 1.0 / 2,
                                        .stops_early = true};
  constexpr ClaspRules kPaperRules = {.estimators = 30,
                                      .exclusion_radius = 10,
                                      .least_share = 0.05,
                                      .profile_weight = 2.0 / 3,
                                      .stops_early = false};
  ClaspRules rules = options.variant == ClaspVariant::kPaper ? kPaperRules : kPackageRules;
  rules.estimators = options.estimators.value_or(rules.estimators);
  rules.exclusion_radius = options.exclusion_radius.value_or(rules.exclusion_radius);
  rules.window = options.window ? *options.window : clasp_window(rows, options.variant);
  rules.distance = options.distance;
  rules.seed = options.seed;
  return rules;
}

/// The size that a standard normal value passes with the given probability, by bisection.
double two_sided_critical_z(double probability) {
  constexpr double kPrecision = 1e-12;
  double low = 0;
  double high = 40;  // The probability of this size is below the least double.
  while (high - low > kPrecision) {
    const double middle = std::midpoint(low, high);
    if (std::erfc(middle / std::numbers::sqrt2) > probability) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return high;
}

Changes clasp_changes(Engine& engine, const Matrix& series, const ClaspOptions& options) {
  // claspy's levels.
  constexpr double kLevelForOneColumn = 1e-15;
  constexpr double kLevelForSeveralColumns = 1e-30;
  if (series.rows() > kMostClaspRows)
    refuse("comparing all subsequences is quadratic, and limited to {} rows", kMostClaspRows);
  const Matrix rows = standardised(series);
  if (rows.empty()) return {};
  const double level = options.significance.value_or(rows.columns == 1 ? kLevelForOneColumn
                                                                       : kLevelForSeveralColumns);
  const double critical_z = options.strictness * two_sided_critical_z(level);
  const ClaspEnsemble ensemble(rows.view(), clasp_rules(options, rows),
                               options.n_changes ? 0 : critical_z);

  // The best split comes first, which matters only if their number is limited.
  const std::size_t most_changes = options.n_changes.value_or(rows.rows());
  Changes changes;
  std::priority_queue<ClaspSplit> waiting;
  std::vector<ClaspStretch> unsearched = {{0, rows.rows()}};
  while (changes.size() < most_changes) {
    for (const ClaspStretch segment : unsearched) {
      if (const auto split = ensemble.split(engine, segment)) waiting.push(*split);
    }
    if (waiting.empty()) break;
    const ClaspSplit best = waiting.top();
    waiting.pop();
    changes.push_back({best.row, best.z / critical_z});
    unsearched = {{best.segment.first, best.row}, {best.row, best.segment.end}};
  }
  std::ranges::sort(changes, {}, &Change::index);
  return changes;
}

}  // namespace

Method clasp_method() {
  return method_from_search(
      "clasp", "changes of waveform by ClaSP, as its authors' package finds them", clasp_changes);
}

}  // namespace shiftbench
