// Tests for a change of regime in several columns at once: one that shows a little in the level,
// the variance and the autocorrelation of each. In a segment, each principal component of the
// columns' normal scores is an autoregression of order 1 with its own mean, and the statistic is
// twice the log-likelihood ratio. A wandering column takes part by its steps, so that its drift is
// a level.
#include <algorithm>
#include <array>

#include "shiftbench/detect/background/small_matrix.hpp"
#include "shiftbench/detect/evidence/noise_contrast.hpp"
#include "shiftbench/detect/evidence/test.hpp"
#include "shiftbench/detect/searches/optimistic.hpp"
#include "shiftbench/operators/series.hpp"

namespace shiftbench {
namespace {

/// The rows times the logarithm of the variance that each column's autoregression leaves.
class RegimeCost final : public Cost {
 public:
  /// A mean, a coefficient and a variance.
  static constexpr std::size_t kParametersOfColumn = 3;

  explicit RegimeCost(const Matrix& scores)
      : rows_(scores.rows()), columns_(scores.columns), sums_((rows_ + 2) * columns_) {
    for (std::size_t i = 0; i < scores.values.size(); ++i) {
      const double value = scores.values[i];
      const double last = i < columns_ ? 0 : scores.values[i - columns_];
      const Sums& before = sums_[i + columns_];
      sums_[i + 2 * columns_] = {before.values + value, before.squares + value * value,
                                 before.products + value * last};
    }
  }

  std::size_t rows() const override { return rows_; }
  std::size_t parameters() const override { return kParametersOfColumn * columns_; }
  std::size_t least_rows() const override { return kShortestNoise; }

  double of(std::size_t first, std::size_t end) const override {
    /// Keeps a stretch of equal scores from costing minus infinity.
    constexpr double kLeastVariance = 1e-4;
    const auto rows = static_cast<double>(end - first);
    const double share = 1 / rows;
    double variances = 1;
    for (std::size_t c = 0; c < columns_; ++c) {
      const Sums now = means_over(first + 1, end + 1, c, share);
      const Sums last = means_over(first, end, c, share);
      const double covariance = now.products - now.values * last.values;
      const double explained = covariance * covariance / (last.variance() + kLeastVariance);
      variances *= now.variance() - explained + kLeastVariance;
    }
    return rows * std::log(variances);
  }

 private:
  struct Sums {
    double values = 0;
    double squares = 0;
    /// Of each value and the one before.
    double products = 0;

    double variance() const { return squares - values * values; }
  };

  /// The sums have a row of zeros in front, which stands for the past of the first row.
  Sums means_over(std::size_t first, std::size_t end, std::size_t column, double share) const {
    const Sums& low = sums_[first * columns_ + column];
    const Sums& high = sums_[end * columns_ + column];
    return {(high.values - low.values) * share, (high.squares - low.squares) * share,
            (high.products - low.products) * share};
  }

  std::size_t rows_;
  std::size_t columns_;
  std::vector<Sums> sums_;
};

/// The least sum of costs and penalties.
double criterion_of(const Matrix& scores, const SearchRule& rule) {
  const RegimeCost cost(scores);
  const Changes changes = optimistic_changes(cost, rule, -HUGE_VAL);
  return total_cost(cost, changes) + rule.penalty * static_cast<double>(changes.size());
}

/// Frequent changes of regime look like a long autoregression, and a filter for that would hide
/// them. So the components are whitened only if the Bayesian information criterion prefers it.
Matrix whitened_if_better(Matrix components, const SearchRule& rule) {
  Matrix whitened = components;
  double coefficients = 0;
  for (std::size_t c = 0; c < components.columns; ++c) {
    const std::vector<double> own = column_of(components, c);
    const std::vector<double> filter = burg_filter(own, 0);
    if (filter.size() <= 2) continue;
    coefficients += static_cast<double>(filter.size() - 1);
    std::vector<double> innovations = under_filter(own, filter);
    // The first rows have no past to be predicted from, so the next ones stand in for them.
    std::copy_n(&innovations[filter.size()], filter.size(), innovations.begin());
    set_column(whitened, c, innovations);
  }
  if (coefficients == 0) return components;
  const double of_filters = coefficients * std::log(static_cast<double>(components.rows()));
  const bool is_better = criterion_of(whitened, rule) + of_filters < criterion_of(components, rule);
  return is_better ? whitened : components;
}

/// Regimes that take turns at a rough pace pass for a slow season, but leave noise with a long
/// filter.
bool may_hide_regimes_in_season(const Background& column) {
  constexpr double kMostCycles = 16;
  constexpr std::size_t kLongestFilterOfSeason = 3;
  return column.cycles <= kMostCycles && column.fit.filter.size() > kLongestFilterOfSeason;
}

std::vector<double> regime_scores(const Background& column) {
  if (!column.wanders()) {
    // Ranks would make a trend of slopes, and a pattern of ties that a season has broken.
    const bool needs_fit = column.has_ties ? !column.has_levels_only() : column.fit.has_slopes();
    return needs_fit ? column.scores : normal_scores_of(column.adjusted, column.column);
  }
  const std::span<const double> values =
      may_hide_regimes_in_season(column) ? std::span(column.values) : column.without_season();
  return normal_scores_of(under_filter(values, kDifference), column.column);
}

Matrix regime_components(const Engine& engine, const Columns& group) {
  const std::size_t rows = group.front()->values.size();
  Matrix scores(std::vector<double>(rows * group.size()), group.size());
  for (std::size_t c = 0; c < group.size(); ++c) set_column(scores, c, regime_scores(*group[c]));
  Matrix components = principal_components(scores.view(), std::min(group.size(), kMostComponents));
  // A small component can have long tails where the columns have none.
  for (std::size_t c = 0; c < components.columns; ++c)
    set_column(components, c, normal_scores_of(column_of(components, c), c));
  /// Changes that come often need less evidence each than a lone one does.
  constexpr double kPenaltyOfFrequent = 0.75;
  const double penalty =
      kPenaltyOfFrequent *
      EvidenceScale(rows, {}).penalty(RegimeCost::kParametersOfColumn * components.columns);
  return whitened_if_better(std::move(components), {.penalty = penalty, .engine = &engine});
}

class RegimeTest final : public ChangeTest {
 public:
  RegimeTest(const Engine& engine, Columns group)
      : group_(std::move(group)), cost_(regime_components(engine, group_)) {}

  Changes proposals(const Engine& engine, const EvidenceScale& scale) const override {
    return optimistic_changes(
        cost_, {.penalty = scale.penalty(cost_.parameters()), .engine = &engine}, -HUGE_VAL);
  }

  std::size_t least_rows() const override { return cost_.least_rows(); }

  Evidence evidence_at(Split split) const override {
    /// Bartlett's correction for short sides is 1 plus this over their rows.
    constexpr double kBartlettRows = 1.5;
    const double gain = cost_.of(split.first, split.end) - cost_.of(split.first, split.row) -
                        cost_.of(split.row, split.end);
    const double correction = 1 + kBartlettRows / static_cast<double>(split.before()) +
                              kBartlettRows / static_cast<double>(split.after());
    return {chi_square_surprise(gain / correction, static_cast<double>(cost_.parameters()))};
  }

  std::vector<double> deviances_around(Split split) const override {
    return deviances_of_splits(cost_, {split.first, split.end});
  }

  /// That of the largest statistic of any column.
  ChangeKind kind_at(Split split, ChangeKind /*tested*/) const override {
    return std::ranges::max(column_evidence(split), {}, &Evidence::surprise).kind;
  }

  std::vector<std::size_t> columns_at(Split split) const override {
    std::vector<double> surprises;
    for (const Evidence& evidence : column_evidence(split)) surprises.push_back(evidence.surprise);
    return leading_columns(group_, surprises);
  }

 private:
  std::vector<Evidence> column_evidence(Split split) const {
    std::vector<Evidence> all;
    for (const Background* column : group_) {
      const std::span part = column->without_season().subspan(split.first, split.size());
      const std::vector<double> values = column->wanders() ? under_filter(part, kDifference)
                                                           : std::vector(part.begin(), part.end());
      const NoiseContrast contrast(values, {0, split.before(), split.size()});
      const Evidence of_mean = {chi_square_surprise(contrast.of_mean, 1),
                                column->wanders() ? ChangeKind::kTrend : ChangeKind::kLevel};
      all.push_back(std::ranges::max(of_mean, contrast.evidence(), {}, &Evidence::surprise));
    }
    return all;
  }

  Columns group_;
  RegimeCost cost_;
};

}  // namespace

std::unique_ptr<ChangeTest> regime_test(const Engine& engine, Columns group) {
  return std::make_unique<RegimeTest>(engine, std::move(group));
}

}  // namespace shiftbench
