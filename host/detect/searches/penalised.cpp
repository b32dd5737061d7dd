// The methods pelt, binseg, seeded_binseg, bottom_up and mosum. Each is one search of search.hpp
// under a cost that the user names. This file holds their parameters and their limits of size.
#include <cmath>
#include <optional>

#include "shiftbench/core/error.hpp"
#include "shiftbench/detect/costs/costs.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {
namespace {

enum class CostName : std::uint8_t {
  kSquaredError,
  kAbsoluteError,
  kLinearTrend,
  kGaussian,
  kAutoregressive,
  kPoisson,
  kBernoulli,
  kRank,
  kRbf
};

enum class CostScaling : std::uint8_t { kAuto, kStandard, kNone };

/// Work that is quadratic in so many rows takes minutes.
constexpr std::size_t kMostQuadraticRows = 200'000;

struct PenaltyOptions : MethodOptions {
  std::optional<double> penalty;
  std::size_t min_segment = 2;
  CostName cost = CostName::kSquaredError;
  std::optional<std::uint64_t> n_changes;
  std::optional<std::uint64_t> order;
  std::optional<double> gamma;
  CostScaling scale = CostScaling::kAuto;
  bool mbic = false;

  void declare(OptionFields& fields) {
    fields.add("penalty", penalty, kPositive,
               "the cost that a change must save; unless set, the cost's own, which is "
               "(2 + columns) ln n for squared error");
    fields.add("min_segment", min_segment, {1, kMaxRows}, "least rows of a segment");
    fields.choice("cost", cost,
                  {"squared_error", "absolute_error", "linear_trend", "gaussian", "autoregressive",
                   "poisson", "bernoulli", "rank", "rbf"},
                  "the model of a segment");
    fields.add("n_changes", n_changes, {0, kMaxRows}, "find so many changes, whatever they save");
    fields.add("order", order, {1, 100}, "lags of the cost autoregressive; 4 unless set");
    fields.add("gamma", gamma, kPositive,
               "of the cost rbf; unless set, 1 over the median squared distance of rows");
    fields.choice(
        "scale", scale, {"auto", "std", "none"},
        "auto standardises the columns, unless penalty or gamma is set or they are counts");
    fields.add("mbic", mbic, "a segment also costs the ln of its rows, as in the modified BIC");
  }

  bool takes_counts() const { return cost == CostName::kPoisson || cost == CostName::kBernoulli; }

  bool standardises() const {
    if (scale == CostScaling::kAuto) return !penalty && !gamma && !takes_counts();
    return scale == CostScaling::kStandard;
  }
};

struct PeltOptions : PenaltyOptions {
  std::size_t jump = 1;

  void declare(OptionFields& fields) {
    PenaltyOptions::declare(fields);
    fields.add("jump", jump, {1, kMaxRows}, "changes lie only at multiples of this");
  }
};

/// Those of the searches that are not exact.
struct GreedyOptions : PenaltyOptions {
  std::optional<std::uint64_t> max_changes;
  bool refine = false;

  void declare(OptionFields& fields) {
    PenaltyOptions::declare(fields);
    fields.add("max_changes", max_changes, {0, kMaxRows}, "stop at so many changes")
        .excludes("n_changes");
    fields.add("refine", refine, "then move each change to its best row between its neighbours");
  }
};

struct SeededOptions : GreedyOptions {
  double decay = kSeededDecay;

  void declare(OptionFields& fields) {
    GreedyOptions::declare(fields);
    fields.add("decay", decay, {0.5, 0.95}, "each layer's intervals over those before, in length");
  }
};

struct MosumOptions : GreedyOptions {
  std::optional<std::uint64_t> window;

  void declare(OptionFields& fields) {
    GreedyOptions::declare(fields);
    fields.add("window", window, {1, kMaxRows},
               "rows on each side of a change; 2 sqrt(n) unless set");
  }
};

void require_settings_of_cost(const PenaltyOptions& options) {
  if (options.order && options.cost != CostName::kAutoregressive)
    refuse("order applies only to the cost autoregressive");
  if (options.gamma && options.cost != CostName::kRbf) refuse("gamma applies only to the cost rbf");
  if (options.takes_counts() && options.standardises())
    refuse("scale = std would spoil the counts that the costs poisson and bernoulli take");
}

std::unique_ptr<Cost> named_cost(const Engine& engine, MatrixView rows,
                                 const PenaltyOptions& options) {
  /// That of Truong, Oudre and Vayatis's ruptures.
  constexpr std::size_t kDefaultOrder = 4;
  switch (options.cost) {
    case CostName::kAbsoluteError:
      return absolute_error_cost(rows);
    case CostName::kLinearTrend:
      return linear_trend_cost(rows);
    case CostName::kGaussian:
      return gaussian_cost(rows);
    case CostName::kAutoregressive:
      return autoregressive_cost(rows, options.order.value_or(kDefaultOrder));
    case CostName::kPoisson:
      return poisson_cost(rows);
    case CostName::kBernoulli:
      return bernoulli_cost(rows);
    case CostName::kRank:
      return rank_cost(rows);
    case CostName::kRbf:
      return kernel_cost(rows, options.gamma, &engine);
    case CostName::kSquaredError:
      break;
  }
  return squared_error_cost(rows);
}

using CostSearch = std::function<Changes(const Cost&, SearchRule)>;

Changes penalised_changes(const Engine& engine, const Matrix& series, const PenaltyOptions& options,
                          const CostSearch& search) {
  require_settings_of_cost(options);
  const Matrix standard = options.standardises() ? standardised(series) : Matrix();
  const Matrix& rows = options.standardises() ? standard : series;
  if (rows.empty()) return {};
  std::unique_ptr<Cost> cost = named_cost(engine, rows.view(), options);
  if (options.mbic) cost = with_log_lengths(std::move(cost));

  SearchRule rule = {
      .min_segment = options.min_segment, .n_changes = options.n_changes, .engine = &engine};
  require_room_for_changes(*cost, rule);
  if (cost->rows() < 2 * shortest_segment(*cost, rule)) return {};
  rule.penalty =
      options.strictness * (options.penalty ? *options.penalty : cost->default_penalty());
  return search(*cost, rule);
}

/// `window` is the most rows whose cost the search asks for.
void require_kernel_in_reach(const PenaltyOptions& options, std::size_t rows, std::size_t window) {
  if (options.cost != CostName::kRbf || rows * window <= kMostQuadraticRows * kMostQuadraticRows)
    return;
  refuse(
      "the cost rbf compares all pairs of a segment's rows, and is limited to the work of {} rows; "
      "use the method mosum with a short window",
      kMostQuadraticRows);
}

Changes greedy_changes(const Engine& engine, const Matrix& series, const GreedyOptions& options,
                       const CostSearch& search) {
  return penalised_changes(engine, series, options, [&](const Cost& cost, SearchRule rule) {
    if (options.refine) require_kernel_in_reach(options, cost.rows(), cost.rows());
    rule.max_changes = options.max_changes.value_or(SIZE_MAX);
    const Changes changes = search(cost, rule);
    return options.refine ? relocated(cost, rule, changes) : changes;
  });
}

void require_exact_search_in_reach(const Cost& cost, const PeltOptions& options) {
  /// The search for a number of changes keeps up to 16 bytes for each place and each count.
  constexpr std::size_t kMostTableCells = 100'000'000;
  const std::size_t places = cost.rows() / options.jump;
  const bool is_quadratic = cost.squared_error_column().empty() || options.jump > 1;
  if (is_quadratic && places > kMostQuadraticRows) {
    refuse(
        "except for the squared error of one column, exact search is quadratic where nothing "
        "changes, and limited to {} rows; set jump, or use the method auto or seeded_binseg",
        kMostQuadraticRows);
  }
  if (options.n_changes.value_or(0) * places > kMostTableCells) {
    refuse("n_changes times rows is {}, and exact search is limited to {}; set a penalty instead",
           *options.n_changes * places, kMostTableCells);
  }
}

Changes pelt_changes(Engine& engine, const Matrix& series, const PeltOptions& options) {
  require_kernel_in_reach(options, series.rows(), series.rows());
  return penalised_changes(engine, series, options, [&](const Cost& cost, SearchRule rule) {
    require_exact_search_in_reach(cost, options);
    if (options.jump == 1) return exact_changes(cost, rule);
    std::vector<std::size_t> multiples;
    for (std::size_t row = 0; row < cost.rows(); row += options.jump) multiples.push_back(row);
    return exact_changes_among(cost, rule, multiples);
  });
}

Changes binseg_changes(Engine& engine, const Matrix& series, const GreedyOptions& options) {
  require_kernel_in_reach(options, series.rows(), series.rows());
  return greedy_changes(engine, series, options, binary_changes);
}

Changes seeded_binseg_changes(Engine& engine, const Matrix& series, const SeededOptions& options) {
  require_kernel_in_reach(options, series.rows(), series.rows());
  return greedy_changes(engine, series, options, [&](const Cost& cost, SearchRule rule) {
    return seeded_changes(cost, rule, options.decay);
  });
}

Changes merging_changes(Engine& engine, const Matrix& series, const GreedyOptions& options) {
  require_kernel_in_reach(options, series.rows(), series.rows());
  return greedy_changes(engine, series, options, bottom_up_changes);
}

Changes mosum_changes(Engine& engine, const Matrix& series, const MosumOptions& options) {
  return greedy_changes(engine, series, options, [&](const Cost& cost, SearchRule rule) {
    // Both the window and the number of windows should grow with the series.
    const auto by_length = static_cast<std::size_t>(2 * std::sqrt(cost.rows()));
    const std::size_t window = options.window.value_or(
        std::clamp(by_length, shortest_segment(cost, rule), cost.rows() / 2));
    require_kernel_in_reach(options, cost.rows(), 2 * window);
    return moving_sum_changes(cost, rule, window);
  });
}

}  // namespace

Method pelt_method() {
  return method_from_search("pelt", "the exact optimum of a cost and a penalty for each change",
                            pelt_changes);
}

Method binseg_method() {
  return method_from_search("binseg", "binary segmentation under a cost", binseg_changes);
}

Method seeded_binseg_method() {
  return method_from_search("seeded_binseg", "the best splits of seeded intervals under a cost",
                            seeded_binseg_changes);
}

Method bottom_up_method() {
  return method_from_search("bottom_up", "merges of short segments under a cost", merging_changes);
}

Method mosum_method() {
  return method_from_search(
      "mosum", "moving sums: what a split of a sliding window saves of a cost", mosum_changes);
}

}  // namespace shiftbench
