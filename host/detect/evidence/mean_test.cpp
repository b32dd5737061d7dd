// Tests for a change of level or trend in one column, as an intervention analysis (Box and Tiao,
// 1975). The column is whitened by its background's filter, and regressed on a step and a ramp that
// have passed through the same filter. Three things keep the test honest where the background is
// only roughly right. The residuals are given normal tails first. Each side has its own variance
// and leftover autocorrelation, as in Welch's test. And where values are tied, the evidence is at
// most that of a G-test of their counts.
#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

#include "shiftbench/core/statistics.hpp"
#include "shiftbench/detect/background/small_matrix.hpp"
#include "shiftbench/detect/evidence/test.hpp"
#include "shiftbench/detect/searches/optimistic.hpp"

namespace shiftbench {
namespace {

enum Regressor : std::uint8_t { kConstant, kTime, kStep, kRamp, kRegressorCount };
using RegressorRow = std::array<double, kRegressorCount>;
using Regressors = std::vector<std::size_t>;

Regressors operator+(Regressors terms, Regressor more) {
  terms.push_back(more);
  return terms;
}

/// The regressors at each row of a split. Times run from -1 to 1.
class Intervention {
 public:
  Intervention(Split split, std::span<const double> filter)
      : split_(split),
        unit_(2 / static_cast<double>(split.size())),
        steps_(filter.size()),
        ramps_(filter.size()) {
    std::partial_sum(filter.begin(), filter.end(), steps_.begin());
    std::partial_sum(steps_.begin(), steps_.end(), ramps_.begin());
  }

  /// Rows count from the split's first.
  RegressorRow at(std::size_t row) const {
    const double time = static_cast<double>(row) * unit_ - 1;
    if (row < split_.before()) return {1, time, 0, 0};
    const std::size_t since = row - split_.before();
    const std::size_t lag = std::min(since, steps_.size() - 1);
    const double ramp = ramps_[lag] + static_cast<double>(since - lag) * steps_[lag];
    return {1, time, steps_[lag], ramp * unit_};
  }

  double fitted(std::size_t row, std::span<const double> coefficients) const {
    const RegressorRow terms = at(row);
    return std::inner_product(terms.begin(), terms.end(), coefficients.begin(), 0.0);
  }

  NormalEquations equations_of(std::span<const double> values, RowRange rows) const {
    std::array<RegressorRow, kRegressorCount> gram = {};
    RegressorRow products = {};
    for (std::size_t t = rows.first; t < rows.end; ++t) {
      const RegressorRow terms = at(t);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < kRegressorCount; ++i) {
        products[i] += terms[i] * values[t];
#pragma GCC unroll 4
        for (std::size_t j = 0; j <= i; ++j) gram[i][j] += terms[i] * terms[j];
      }
    }
    NormalEquations equations(kRegressorCount);
    std::ranges::copy(products, equations.products.begin());
    for (std::size_t i = 0; i < kRegressorCount; ++i)
      std::ranges::copy(gram[i], &equations.gram(i, 0));
    return equations;
  }

 private:
  Split split_;
  double unit_;
  /// The filter's responses to a step and to a ramp, until they have settled.
  std::vector<double> steps_;
  std::vector<double> ramps_;
};

/// The equations of both sides, each over its variance.
NormalEquations pooled_equations(const std::array<NormalEquations, 2>& sides,
                                 std::array<double, 2> variances) {
  NormalEquations both(kRegressorCount);
  both.gram = sides[0].gram.mixed(1 / variances[0], sides[1].gram, 1 / variances[1]);
  for (std::size_t i = 0; i < kRegressorCount; ++i)
    both.products[i] = sides[0].products[i] / variances[0] + sides[1].products[i] / variances[1];
  return both;
}

/// What a fit leaves of some rows.
struct Leftover {
  Leftover(const Intervention& design, std::span<const double> coefficients,
           std::span<const double> values, RowRange range)
      : rows(static_cast<double>(range.size() - 1)) {
    constexpr std::size_t kFarthestLag = 16;
    std::vector<double> residuals(range.size());
    for (std::size_t t = range.first; t < range.end; ++t)
      residuals[t - range.first] = values[t] - design.fitted(t, coefficients);
    const auto products_at = [&](std::size_t lag) {
      return sum_of_products(std::span(residuals).subspan(lag), residuals);
    };
    squares = products_at(0);
    products = products_at(1);
    long_run_squares = squares;
    for (std::size_t lag = 1; lag <= kFarthestLag && lag < range.size(); ++lag) {
      const double at_lag = products_at(lag);
      if (at_lag * std::sqrt(rows) <= squares) break;
      long_run_squares += 2 * at_lag;
    }
  }

  /// The more correlated the residuals are, the more of their variance the fit has absorbed.
  double cautious_long_run_squares() const {
    return squares > 0 ? long_run_squares * std::sqrt(long_run_squares / squares) : 0;
  }

  double rows;
  double squares = 0;
  /// Of each residual and the one before.
  double products = 0;
  /// With the products at all lags up to the first that is within its standard error of 0.
  double long_run_squares = 0;
};

/// Chooses among a step, a ramp and both.
Evidence best_intervention(const NormalEquations& equations, const Regressors& unchanged,
                           bool may_bend) {
  const double base = equations.explained_by(unchanged);
  const double of_step = equations.explained_by(unchanged + kStep) - base;
  if (!may_bend) return {chi_square_surprise(of_step, 1), ChangeKind::kLevel};
  const double of_ramp = equations.explained_by(unchanged + kRamp) - base;
  const double of_both = equations.explained_by(unchanged + kStep + kRamp) - base;
  const double surprise =
      std::max(chi_square_surprise(std::max(of_step, of_ramp), 1), chi_square_surprise(of_both, 2));
  return {surprise - std::numbers::ln2,
          of_step >= of_ramp ? ChangeKind::kLevel : ChangeKind::kTrend};
}

/// The surprise of a G-test that both sides have the same shares of values below, at and above
/// their joint median. It is infinite if few values equal the median.
double surprise_of_counts(std::span<const double> values, std::size_t before) {
  constexpr double kLeastTiedShare = 0.3;
  constexpr std::size_t kMostValues = 1001;
  std::vector<double> sample = spread_sample(values, kMostValues);
  const auto middle = sample.begin() + std::ssize(sample) / 2;
  std::ranges::nth_element(sample, middle);
  std::array<std::array<double, 2>, 3> counts = {};
  for (std::size_t t = 0; t < values.size(); ++t) {
    const int category = (values[t] >= *middle ? 1 : 0) + (values[t] > *middle ? 1 : 0);
    ++counts[category][t < before ? 0 : 1];
  }
  const auto rows = static_cast<double>(values.size());
  if (counts[1][0] + counts[1][1] < kLeastTiedShare * rows) return HUGE_VAL;

  const std::array shares = {static_cast<double>(before) / rows,
                             1 - static_cast<double>(before) / rows};
  double statistic = 0;
  double categories = 0;
  for (const auto& sides : counts) {
    const double total = sides[0] + sides[1];
    categories += total > 0 ? 1 : 0;
    for (std::size_t side = 0; side < 2; ++side) {
      if (sides[side] > 0)
        statistic += 2 * sides[side] * std::log(sides[side] / (total * shares[side]));
    }
  }
  /// Chi-square understates the tail of a few events by about a factor of e.
  constexpr double kAllowanceForFewEvents = 1;
  return chi_square_surprise(statistic, std::max(categories - 1, 1.0)) - kAllowanceForFewEvents;
}

class MeanTest final : public ChangeTest {
 public:
  explicit MeanTest(const Background& background)
      : background_(background),
        fit_(background.fit),
        whitened_(under_filter(background.adjusted, fit_.filter)) {
    // The fit has absorbed the largest innovations as jumps, but they belong to the tails.
    std::vector<double> noise = fit_.innovations;
    const double typical = median(spread_sample(whitened_, kTypicalOf));
    if (fit_.model.phi > 0) {
      for (const Change& change : fit_.changes)
        noise[change.index] = whitened_[change.index] - typical;
    }
    if (!background.has_ties && !background.is_noiseless()) tails_ = TailMap(noise);
    for (const double value : fit_.innovations) variance_ += std::pow(tails_(value), 2);
    variance_ =
        std::max(variance_ / static_cast<double>(noise.size()), least_noise_variance(noise.size()));
  }

  /// Those of the background's fit, and those that show only against the noise of a quiet stretch.
  Changes proposals(const Engine& engine, const EvidenceScale& scale) const override {
    const std::span<const double> column = background_.adjusted;
    const double usual = EvidenceScale(column.size(), {}).penalty(1);
    Changes changes = fit_.changes;
    for (std::size_t i = 0; i <= background_.noise_changes.size(); ++i) {
      const double variance =
          mean_square_of(segment_of(std::span(fit_.innovations), background_.noise_changes, i));
      const double share = std::max(variance, least_noise_variance(column.size())) / fit_.variance;
      const double penalty = scale.penalty(1) * std::min(2 * share, 1.0);
      if (penalty >= usual) continue;
      const LineCost cost(segment_of(column, background_.noise_changes, i), fit_.model);
      const SearchRule rule = {.penalty = penalty * fit_.search_variance,
                               .min_segment = shortest_level(column.size()),
                               .engine = &engine};
      for (const Change& change : optimistic_changes(cost, rule))
        changes.push_back({segment_start(background_.noise_changes, i) + change.index});
    }
    return changes;
  }

  std::size_t least_rows() const override {
    return background_.has_spikes ? kShortestAmongSpikes : shortest_level(whitened_.size());
  }

  Evidence evidence_at(Split split) const override {
    // The filter still holds rows from before the last change.
    split.first += std::min(fit_.filter.size() - 1, split.before() / 2);
    Evidence evidence = regression_evidence(split);
    if (!background_.has_ties || background_.is_noiseless()) return evidence;
    if (fit_.has_unit_root() && evidence.kind == ChangeKind::kLevel) return evidence;
    const std::span values = std::span(background_.values).subspan(split.first, split.size());
    const double of_counts =
        fit_.has_unit_root() ? surprise_of_counts(under_filter(values, kDifference), split.before())
                             : surprise_of_counts(values, split.before());
    evidence.surprise = std::min(evidence.surprise, of_counts);
    return evidence;
  }

  std::vector<double> deviances_around(Split split) const override {
    const LineCost cost(std::span(background_.adjusted).subspan(split.first, split.size()),
                        fit_.model);
    return deviances_of_splits(cost, {0, split.size()}, fit_.search_variance);
  }

  std::vector<std::size_t> columns_at(Split /*split*/) const override {
    return {background_.column};
  }

 private:
  /// A few spikes in a row would pass for a level.
  static constexpr std::size_t kShortestAmongSpikes = 8;
  static constexpr std::size_t kTypicalOf = 1001;

  /// Each side's long-run variance. A short side leans on both sides together, and those lean on
  /// the whole column.
  std::array<double, 2> long_run_variances(const std::array<Leftover, 2>& sides) const {
    constexpr double kBorrowedRows = 20;
    constexpr double kHighestCorrelation = 0.9;
    const double rows = sides[0].rows + sides[1].rows;
    const double own = std::max((sides[0].squares + sides[1].squares) / rows,
                                least_noise_variance(whitened_.size()));
    const double variance = variance_ * std::pow(own / variance_, rows / (rows + kBorrowedRows));
    const double lag_product = (sides[0].products + sides[1].products) / (rows + 2 * kBorrowedRows);
    std::array<double, 2> variances = {};
    for (std::size_t i = 0; i < 2; ++i) {
      const double squares = sides[i].squares + kBorrowedRows * variance;
      const double products = sides[i].products + kBorrowedRows * lag_product;
      const double correlation = std::clamp(products / squares, 0.0, kHighestCorrelation);
      const double leaning = squares / (sides[i].rows + kBorrowedRows);
      // A few rows that disagree among themselves are outliers, and no level.
      const double alone = sides[i].cautious_long_run_squares() / (sides[i].rows + 2);
      variances[i] = std::max(leaning * (1 + correlation) / (1 - correlation), alone);
    }
    return variances;
  }

  Evidence regression_evidence(Split split) const {
    const Intervention design(split, fit_.filter);
    const RowRange before = {0, split.before()};
    const RowRange after = {split.before(), split.size()};
    std::vector<double> values(whitened_.data() + split.first, whitened_.data() + split.end);
    const NormalEquations raw = design.equations_of(values, {0, split.size()});

    // A random walk's drift is the constant of its differences, so only other noise needs a slope.
    const Regressors flat = {kConstant};
    const double slope_penalty = fit_.variance * std::log(static_cast<double>(whitened_.size()));
    const double gain_of_slopes =
        raw.explained_by(flat + kTime + kStep + kRamp) - raw.explained_by(flat + kStep);
    const bool is_sloped =
        !fit_.has_unit_root() && fit_.has_slopes() && gain_of_slopes > slope_penalty;
    const bool may_bend = is_sloped || fit_.has_unit_root();
    const Regressors unchanged = is_sloped ? flat + kTime : flat;
    const Regressors changed = may_bend ? unchanged + kStep + kRamp : unchanged + kStep;

    const std::vector<double> without_change = raw.solve(unchanged);
    for (std::size_t t = 0; t < values.size(); ++t)
      values[t] = tails_(values[t] - design.fitted(t, without_change));
    const std::array sides = {design.equations_of(values, before),
                              design.equations_of(values, after)};
    const std::vector<double> with_change = pooled_equations(sides, {1, 1}).solve(changed);
    const std::array variances = long_run_variances({Leftover(design, with_change, values, before),
                                                     Leftover(design, with_change, values, after)});
    return best_intervention(pooled_equations(sides, variances), unchanged, may_bend);
  }

  const Background& background_;
  const MeanFit& fit_;
  std::vector<double> whitened_;
  TailMap tails_;
  /// Of the innovations under that map.
  double variance_ = 0;
};

}  // namespace

std::unique_ptr<ChangeTest> mean_test(const Background& background) {
  return std::make_unique<MeanTest>(background);
}

}  // namespace shiftbench
