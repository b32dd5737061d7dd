// Tests of several columns together, on normal scores. Hotelling's test finds a change of level
// that is too small to show in any one column. Box's M test finds a change of covariance, and is
// corrected for the rows' kurtosis as Muirhead and Waternaux (1980) show. Both whiten the rows by
// the two segments' own covariance, and shorten any row that lies far outside the others.
#include <algorithm>
#include <numbers>
#include <numeric>

#include "shiftbench/detect/background/small_matrix.hpp"
#include "shiftbench/detect/evidence/test.hpp"
#include "shiftbench/detect/searches/optimistic.hpp"

namespace shiftbench {
namespace {

/// Keeps columns that copy each other from dividing by 0.
constexpr double kScoreRidge = 1e-4;

/// The proposals come from rougher statistics than the tests, and so pay less.
constexpr double kShareOfPenalty = 0.8;

std::vector<double> squared_lengths(const Matrix& rows) {
  std::vector<double> lengths(rows.rows());
  for (std::size_t t = 0; t < lengths.size(); ++t) {
    const std::span row = rows.view().slice(t, 1).flat();
    lengths[t] = sum_of_products(row, row);
  }
  return lengths;
}

/// The rows with mean 0 and white covariance, and then none far longer than usual.
Matrix white_without_outliers(MatrixView rows) {
  /// In deviations of a chi-square variable.
  constexpr double kLongestRow = 3;
  Matrix white =
      whitened_rows(rows, column_means(rows), covariance_of(rows).with_ridge(kScoreRidge));
  const auto columns = static_cast<double>(rows.columns);
  const double longest = columns + kLongestRow * std::sqrt(2 * columns);
  const std::vector<double> lengths = squared_lengths(white);
  for (std::size_t t = 0; t < rows.rows; ++t) {
    if (lengths[t] <= longest) continue;
    for (double& value : std::span(white.values).subspan(t * rows.columns, rows.columns))
      value *= std::sqrt(longest / lengths[t]);
  }
  return white;
}

/// A normal distribution that is fitted to one side.
struct SideGaussian {
  explicit SideGaussian(MatrixView side)
      : rows(side),
        mean(column_means(side)),
        covariance(covariance_of(side).with_ridge(kScoreRidge)) {}

  double count() const { return static_cast<double>(rows.rows); }
  /// The squared Mahalanobis distance of each row.
  std::vector<double> distances_of(MatrixView others) const {
    return squared_lengths(whitened_rows(others, mean, covariance));
  }

  MatrixView rows;
  std::vector<double> mean;
  SymmetricMatrix covariance;
};

/// The whitened rows of a split, and the distributions of its sides.
struct GaussianSides {
  GaussianSides(const Matrix& scores, Split split)
      : white(white_without_outliers(scores.view().slice(split.first, split.size()))),
        left(white.view().slice(0, split.before())),
        right(white.view().slice(split.before(), split.after())),
        rows(static_cast<double>(split.size())),
        within(left.covariance.mixed(left.count() / rows, right.covariance, right.count() / rows)) {
  }

  Matrix white;
  SideGaussian left;
  SideGaussian right;
  double rows;
  /// The covariance about each side's own mean.
  SymmetricMatrix within;
};

/// What both tests do with their scores.
class JointTest : public ChangeTest {
 public:
  JointTest(Matrix scores, Columns group) : scores_(std::move(scores)), group_(std::move(group)) {}

 protected:
  const Matrix& scores() const { return scores_; }
  const Columns& group() const { return group_; }
  double dimensions() const { return static_cast<double>(scores_.columns); }

 private:
  Matrix scores_;
  Columns group_;
};

class JointLevelTest final : public JointTest {
 public:
  using JointTest::JointTest;

  Changes proposals(const Engine& engine, const EvidenceScale& scale) const override {
    // Differences of neighbours show the noise's covariance, whatever the levels are.
    const std::size_t width = scores().columns;
    Matrix steps(std::vector<double>(scores().values.size() - width), width);
    for (std::size_t i = 0; i < steps.values.size(); ++i)
      steps.values[i] = (scores().values[i + width] - scores().values[i]) / std::numbers::sqrt2;
    const Matrix white = whitened_rows(scores().view(), std::vector<double>(width),
                                       covariance_of(steps.view()).with_ridge(kScoreRidge));
    return optimistic_changes(LineCost(white.view(), {}),
                              {.penalty = kShareOfPenalty * scale.penalty(width),
                               .min_segment = least_rows(),
                               .engine = &engine});
  }

  std::size_t least_rows() const override { return kShortestNoise / 2; }

  Evidence evidence_at(Split split) const override {
    if (split.size() < scores().columns + 3) return {};
    const GaussianSides sides(scores(), split);
    const MatrixView left_mean = {sides.left.mean.data(), 1, scores().columns};
    const double distance =
        squared_lengths(whitened_rows(left_mean, sides.right.mean, sides.within)).front();
    const double ratio =
        distance * sides.left.count() * sides.right.count() / (sides.rows * sides.rows);
    // Bartlett's approximation of Wilks's lambda.
    const double statistic = (sides.rows - 2 - dimensions() / 2) * std::log1p(ratio);
    return {chi_square_surprise(statistic, dimensions()), ChangeKind::kLevel};
  }

  std::vector<double> deviances_around(Split split) const override {
    const GaussianSides sides(scores(), split);
    const Matrix white = whitened_rows(sides.white.view(), sides.left.mean, sides.within);
    return deviances_of_splits(LineCost(white.view(), {}), {0, split.size()});
  }

  std::vector<std::size_t> columns_at(Split split) const override {
    std::vector<double> shifts = column_means(scores().view().slice(split.first, split.before()));
    const std::vector<double> after = column_means(scores().view().slice(split.row, split.after()));
    for (std::size_t c = 0; c < shifts.size(); ++c) shifts[c] = std::pow(shifts[c] - after[c], 2);
    return leading_columns(group(), shifts);
  }
};

class CovarianceTest final : public JointTest {
 public:
  /// `components` are the principal ones of `noise`.
  CovarianceTest(Matrix components, Matrix noise, Columns group)
      : JointTest(std::move(components), std::move(group)), noise_(std::move(noise)) {}

  /// Looks for changes of level in the products of the components, summed over a few rows.
  Changes proposals(const Engine& engine, const EvidenceScale& scale) const override {
    constexpr std::size_t kBlock = 4;
    const Matrix white = white_without_outliers(scores().view());
    const MatrixView rows = white.view();
    const std::size_t blocks = rows.rows / kBlock;
    Matrix sums(std::vector<double>(blocks * pairs()), pairs());
    for (std::size_t t = 0; t < blocks * kBlock; ++t) {
      double* sum = &sums.values[t / kBlock * sums.columns];
      for (std::size_t i = 0; i < rows.columns; ++i) {
        for (std::size_t j = 0; j < i; ++j) *sum++ += rows(t, i) * rows(t, j);
        *sum++ += rows(t, i) * rows(t, i) / std::numbers::sqrt2;
      }
    }
    Changes changes = optimistic_changes(
        LineCost(sums.view(), {}), {.penalty = kShareOfPenalty * kBlock * scale.penalty(pairs()),
                                    .min_segment = least_rows() / kBlock + 1,
                                    .engine = &engine});
    for (Change& change : changes) change.index *= kBlock;
    return changes;
  }

  std::size_t least_rows() const override { return kShortestNoise + 2 * scores().columns; }

  Evidence evidence_at(Split split) const override {
    const GaussianSides sides(scores(), split);
    const double d = dimensions();
    const double log_pooled =
        log_determinant_of(sides.within) + d * std::log(sides.rows / (sides.rows - 2));
    double statistic = 0;
    double fourth_moment = 0;
    double inverse_freedoms = -1 / (sides.rows - 2);
    for (const SideGaussian* side : {&sides.left, &sides.right}) {
      const double freedom = side->count() - 1;
      statistic += freedom * (log_pooled - log_determinant_of(side->covariance) -
                              d * std::log(side->count() / freedom));
      const std::vector<double> distances = side->distances_of(side->rows);
      fourth_moment += sum_of_products(distances, distances) / sides.rows;
      inverse_freedoms += 1 / freedom;
    }
    // Box's correction for short sides.
    statistic *= 1 - inverse_freedoms * (2 * d * d + 3 * d - 1) / (6 * (d + 1));
    statistic /= std::max(fourth_moment / (d * (d + 2)), 1.0);
    return {chi_square_surprise(statistic, static_cast<double>(pairs())), ChangeKind::kCorrelation};
  }

  /// Each row is weighed by the ratio of the two sides' likelihoods.
  std::vector<double> deviances_around(Split split) const override {
    GaussianSides sides(scores(), split);
    // A side needs a row for each entry of its covariance before it has half the say in it.
    for (SideGaussian* side : {&sides.left, &sides.right}) {
      const double share = side->count() / (side->count() + dimensions() * dimensions());
      side->covariance = side->covariance.mixed(share, sides.within, 1 - share);
    }
    const double log_ratio =
        log_determinant_of(sides.left.covariance) - log_determinant_of(sides.right.covariance);
    const std::vector<double> from_left = sides.left.distances_of(sides.white.view());
    const std::vector<double> from_right = sides.right.distances_of(sides.white.view());
    std::vector<double> deviances(split.size());
    for (std::size_t i = 1; i < split.size(); ++i)
      deviances[i] = deviances[i - 1] + log_ratio + from_left[i - 1] - from_right[i - 1];
    return deviances;
  }

  ChangeKind kind_at(Split split, ChangeKind /*tested*/) const override {
    return differences_at(split).are_of_variance() ? ChangeKind::kVariance
                                                   : ChangeKind::kCorrelation;
  }

  std::vector<std::size_t> columns_at(Split split) const override {
    const Differences differences = differences_at(split);
    const bool is_of_variance = differences.are_of_variance();
    return leading_columns(group(),
                           is_of_variance ? differences.of_variances : differences.of_correlations);
  }

 private:
  /// For each of the series' own columns, in proportion to chi-square statistics.
  struct Differences {
    std::vector<double> of_variances;
    /// The largest with any other column.
    std::vector<double> of_correlations;

    /// Whether a variance differs more than any correlation.
    bool are_of_variance() const {
      return std::ranges::max(of_variances) > std::ranges::max(of_correlations);
    }
  };

  std::size_t pairs() const { return scores().columns * (scores().columns + 1) / 2; }

  Differences differences_at(Split split) const {
    const SymmetricMatrix left =
        covariance_of(noise_.view().slice(split.first, split.before())).with_ridge(kScoreRidge);
    const SymmetricMatrix right =
        covariance_of(noise_.view().slice(split.row, split.after())).with_ridge(kScoreRidge);
    const auto fisher_z = [](const SymmetricMatrix& side, std::size_t i, std::size_t j) {
      return std::atanh(side(i, j) / std::sqrt(side(i, i) * side(j, j)));
    };
    Differences differences = {std::vector<double>(left.size()), std::vector<double>(left.size())};
    for (std::size_t i = 0; i < left.size(); ++i) {
      differences.of_variances[i] = std::pow(std::log(left(i, i) / right(i, i)), 2) / 2;
      for (std::size_t j = 0; j < i; ++j) {
        const double squared = std::pow(fisher_z(left, i, j) - fisher_z(right, i, j), 2);
        for (const std::size_t c : {i, j})
          differences.of_correlations[c] = std::max(differences.of_correlations[c], squared);
      }
    }
    return differences;
  }

  Matrix noise_;
};

/// The scores that still hold a column's steps, unless a trend or a season would pass for one.
std::vector<double> scores_with_steps(const Background& background) {
  if (!background.has_levels_only()) return background.scores;
  return normal_scores_of(under_filter(background.values, background.fit.filter),
                          background.column);
}

void add_tests_of_group(const Engine& engine, const Columns& group, ChangeTests& tests) {
  const std::size_t width = group.size();
  Matrix levels(std::vector<double>(group.front()->scores.size() * width), width);
  Matrix noise = levels;
  for (std::size_t c = 0; c < width; ++c) {
    set_column(levels, c, scores_with_steps(*group[c]));
    set_column(noise, c, group[c]->scores);
  }
  Matrix components = principal_components(noise.view(), std::min(width, kMostComponents));
  tests.push_back(std::make_unique<JointLevelTest>(std::move(levels), group));
  tests.push_back(std::make_unique<CovarianceTest>(std::move(components), std::move(noise), group));
  tests.push_back(regime_test(engine, group));
}

}  // namespace

std::vector<std::size_t> leading_columns(const Columns& group, std::span<const double> statistics) {
  /// A column's effect is then at least a third of the largest.
  constexpr double kLeastShare = 1.0 / 9;
  const double least = kLeastShare * std::max(std::ranges::max(statistics), 0.0);
  std::vector<std::size_t> columns;
  for (std::size_t c = 0; c < group.size(); ++c) {
    if (std::max(statistics[c], 0.0) >= least) columns.push_back(group[c]->column);
  }
  return columns;
}

void add_joint_tests(const Engine& engine, const Columns& backgrounds, ChangeTests& tests) {
  /// A test's time grows with the square of its columns, and it needs several rows for each.
  constexpr std::size_t kWidestGroup = 128;
  constexpr std::size_t kRowsPerColumn = 4;
  constexpr std::size_t kNarrowestLimit = 3;
  if (backgrounds.size() < 2) return;
  const std::size_t rows = backgrounds.front()->scores.size();
  const std::size_t widest = std::clamp(rows / kRowsPerColumn, kNarrowestLimit, kWidestGroup);
  for (const Columns& group : groups_of(backgrounds, widest))
    add_tests_of_group(engine, group, tests);
}

}  // namespace shiftbench
