// Each cost beside its plain definition, and under the exact search and the methods.
#include "shiftbench/detect/costs/costs.hpp"

#include "shiftbench/core/statistics.hpp"
#include "shiftbench/operators/series.hpp"
#include "support/costs.hpp"
#include "support/operators.hpp"
#include "support/samples.hpp"

namespace shiftbench::test {
namespace {

using testing::ElementsAre;

constexpr std::size_t kTestOrder = 2;
constexpr double kTestGamma = 0.4;

double dot_of(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// What is left of each vector by a constant and the vectors before it.
std::vector<Values> orthogonalised(std::vector<Values> vectors) {
  for (Values& vector : vectors) {
    const double origin = vector.front();
    for (double& entry : vector) entry -= origin;
  }
  vectors.insert(vectors.begin(), Values(vectors.front().size(), 1));
  for (std::size_t i = 1; i < vectors.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double length = dot_of(vectors[j], vectors[j]);
      const double slope = length > 1e-18 ? dot_of(vectors[i], vectors[j]) / length : 0;
      for (std::size_t t = 0; t < vectors[i].size(); ++t) vectors[i][t] -= slope * vectors[j][t];
    }
  }
  vectors.erase(vectors.begin());
  return vectors;
}

/// The squared error of the last vector's regression on the others.
double regression_error(std::vector<Values> vectors) {
  const Values rest = orthogonalised(std::move(vectors)).back();
  return dot_of(rest, rest);
}

Values part_of(const Values& column, RowRange range, std::size_t lag = 0, std::size_t least = 0) {
  Values part;
  for (std::size_t t = range.first; t < range.end; ++t)
    part.push_back(column[std::max(t, least) - lag]);
  return part;
}

/// The sum of x ln(x / mean), which is half of a Poisson deviance.
double half_deviance_of(const Values& counts) {
  const long double mean = std::accumulate(counts.begin(), counts.end(), 0.0L) / counts.size();
  long double sum = 0;
  for (const double count : counts) sum += count > 0 ? count * std::log(count / mean) : 0;
  return static_cast<double>(sum);
}

double plain_column_cost(std::string_view name, const Values& column, RowRange range) {
  Values part = part_of(column, range);
  if (name == "squared_error") return regression_error({part});
  if (name == "poisson") return 2 * half_deviance_of(part);
  if (name == "autoregressive") {
    return regression_error({part_of(column, range, 2, kTestOrder),
                             part_of(column, range, 1, kTestOrder),
                             part_of(column, range, 0, kTestOrder)});
  }
  Values other = part;
  if (name == "linear_trend") {
    std::iota(other.begin(), other.end(), 0);
    return regression_error({other, part});
  }
  if (name == "bernoulli") {
    for (double& value : other) value = 1 - value;
    return 2 * (half_deviance_of(part) + half_deviance_of(other));
  }
  std::ranges::sort(other);
  for (double& value : part) value = std::abs(value - other[other.size() / 2]);
  return std::accumulate(part.begin(), part.end(), 0.0);
}

double plain_rank_cost(const Matrix& x, RowRange range) {
  std::vector<Values> ranks(x.columns);
  for (std::size_t c = 0; c < x.columns; ++c) {
    const Values column = column_of(x, c);
    for (const double value : column) {
      const auto below = std::ranges::count_if(column, [&](double other) { return other < value; });
      ranks[c].push_back(below + std::ranges::count(column, value) / 2.0);
    }
  }
  double cost = 0;
  for (const Values& white : orthogonalised(ranks)) {
    const double variance = dot_of(white, white) / x.rows();
    if (variance > 1e-9) cost += regression_error({part_of(white, range)}) / variance;
  }
  return cost;
}

double plain_kernel_cost(const Matrix& x, RowRange range) {
  double gram = 0;
  for (std::size_t a = range.first; a < range.end; ++a) {
    for (std::size_t b = range.first; b < range.end; ++b) {
      double squares = 0;
      for (std::size_t c = 0; c < x.columns; ++c)
        squares += std::pow(x.view()(a, c) - x.view()(b, c), 2);
      gram += std::exp(-kTestGamma * squares);
    }
  }
  return range.size() - gram / range.size();
}

double plain_ridge(const Values& column) {
  const double centre = median(column);
  Values distances;
  Values steps;
  for (std::size_t t = 0; t < column.size(); ++t) {
    distances.push_back(std::abs(column[t] - centre));
    if (t > 0 && column[t] != column[t - 1]) steps.push_back(std::abs(column[t] - column[t - 1]));
  }
  return std::max(std::pow(median(distances) / 1000, 2), std::pow(std::ranges::min(steps), 2) / 12);
}

/// Two further rows for each column, of opposite signs, add the ridge and leave the means.
double plain_gaussian_cost(const Matrix& x, RowRange range) {
  std::vector<Values> parts;
  for (std::size_t c = 0; c < x.columns; ++c) {
    Values part = orthogonalised({part_of(column_of(x, c), range)}).front();
    part.resize(range.size() + 2 * x.columns);
    part[range.size() + 2 * c] = std::sqrt(range.size() * plain_ridge(column_of(x, c)) / 2);
    part[range.size() + 2 * c + 1] = -part[range.size() + 2 * c];
    parts.push_back(part);
  }
  double log_determinant = 0;
  for (const Values& rest : orthogonalised(parts))
    log_determinant += std::log(dot_of(rest, rest) / range.size());
  return range.size() * log_determinant;
}

double plain_cost(std::string_view name, const Matrix& x, RowRange range) {
  if (name == "rank") return plain_rank_cost(x, range);
  if (name == "rbf") return plain_kernel_cost(x, range);
  if (name == "gaussian") return plain_gaussian_cost(x, range);
  if (name == "mbic") return plain_cost("squared_error", x, range) + std::log(range.size());
  double cost = 0;
  for (std::size_t c = 0; c < x.columns; ++c)
    cost += plain_column_cost(name, column_of(x, c), range);
  return cost;
}

const std::map<std::string, std::function<std::unique_ptr<Cost>(MatrixView)>> kCostMakers = {
    {"squared_error", squared_error_cost},
    {"absolute_error", absolute_error_cost},
    {"linear_trend", linear_trend_cost},
    {"gaussian", gaussian_cost},
    {"autoregressive", [](MatrixView x) { return autoregressive_cost(x, kTestOrder); }},
    {"poisson", poisson_cost},
    {"bernoulli", bernoulli_cost},
    {"rank", rank_cost},
    {"rbf", [](MatrixView x) { return kernel_cost(x, kTestGamma); }},
    {"mbic", [](MatrixView x) { return with_log_lengths(squared_error_cost(x)); }}};

/// `values` as data that the cost takes.
Matrix suited_to(std::string_view name, Values values, std::size_t columns = 1) {
  for (double& value : values) {
    if (name == "poisson") value = std::round(std::abs(2 * value));
    if (name == "bernoulli") value = std::fmod(std::floor(std::abs(value)), 2);
  }
  return Matrix(std::move(values), columns);
}

PROPERTY(Costs, EqualTheirDefinitionsBesideAnOffsetAndAnOutlier) {
  const std::size_t rows = any_between(30, 220);
  const std::size_t columns = any_between(1, 3);
  const std::size_t first = any_between(4, rows - 20);
  const RowRange range = {first, any_between(first + 16, rows - 1)};
  const double outlier = *rc::gen::element(0.0, 1e15, -1e40);
  for (const auto& [name, make] : kCostMakers) {
    Values values = any_series(rows * columns);
    values.front() += outlier;
    values.back() += outlier;
    const Matrix x = suited_to(name, values, columns);
    const double error =
        scaled_error(make(x.view())->of(range.first, range.end), plain_cost(name, x, range));
    RC_LOG() << name << '\n';
    RC_ASSERT(error < 1e-8);
  }
}

PROPERTY(Costs, GiveTheSameInBatches) {
  const std::size_t rows = any_between(10, 150);
  const std::size_t columns = any_between(1, 2);
  const std::size_t step = any_between(1, 70);
  for (const auto& [name, make] : kCostMakers) {
    Values values = any_series(rows * columns);
    values.front() += 1e15;
    const auto cost = make(suited_to(name, values, columns).view());
    const auto is_cost = [&](double got, std::size_t first, std::size_t end) {
      return scaled_error(got, cost->of(first, end)) < 1e-6;
    };
    std::vector<std::size_t> inner;
    for (std::size_t row = 6; row + 4 <= rows; row += step) inner.push_back(row);
    Values from_starts(inner.size());
    Values swept(inner.size());
    Values to_ends(inner.size());
    cost->of_starts(inner, rows, from_starts);
    cost->sweep()(inner, rows, swept);
    cost->of_ends(3, inner, to_ends);
    RC_LOG() << name << '\n';
    for (std::size_t i = 0; i < inner.size(); ++i) {
      RC_ASSERT(is_cost(from_starts[i], inner[i], rows) && is_cost(swept[i], inner[i], rows));
      RC_ASSERT(is_cost(to_ends[i], 3, inner[i]));
    }
    RC_ASSERT(is_cost(cost->of_joined(3, 6, rows, to_ends[0], from_starts[0]), 3, rows));
    const std::size_t width = any_between(6, rows);
    const Values windows = cost->of_windows(width);
    RC_ASSERT(windows.size() == rows - width + 1);
    for (std::size_t first = 3; first < windows.size(); first += 7)
      RC_ASSERT(is_cost(windows[first], first, first + width));
  }
}

SearchRule any_search_rule(std::size_t rows) {
  SearchRule rule = {.penalty = *rc::gen::element(0.3, 1.0, 4.0), .min_segment = any_between(1, 6)};
  if (any_between(0, 2) == 0)
    rule.n_changes = any_between(1, std::min<std::size_t>(rows / 6 - 1, 5));
  return rule;
}

bool is_searched_exactly(const Cost& cost, const SearchRule& rule) {
  const double found = objective_of(cost, rule, indices_of(exact_changes(cost, rule)));
  return scaled_error(found, least_objective(cost, rule)) < 1e-8;
}

PROPERTY(Costs, AreSearchedExactly) {
  const std::size_t rows = any_between(12, 40);
  const std::size_t columns = any_between(1, 2);
  const SearchRule rule = any_search_rule(rows);
  for (const auto& [name, make] : kCostMakers) {
    RC_LOG() << name << '\n';
    const Matrix x = suited_to(name, any_series(rows * columns), columns);
    RC_ASSERT(is_searched_exactly(*make(x.view()), rule));
  }
}

// Steps, a walk and a smooth curve give the envelope gaps, rivals and many pieces.
PROPERTY(FunctionalPruning, EqualsPelt) {
  Values x = any_series(any_between(12, 500));
  const double step = *rc::gen::element(0.0, 1.5, 1e5);
  const double memory = *rc::gen::element(0.0, 1.0);
  const double curve = *rc::gen::element(0.0, 0.0, 30.0);
  const Values draws = x;
  for (std::size_t t = 1; t < x.size(); ++t) x[t] += memory * (x[t - 1] - draws[0]);
  for (std::size_t t = 0; t < x.size(); ++t)
    x[t] = curve > 0 ? std::sin(t / curve / 9) : x[t] + step * static_cast<double>(t / 37 % 3);
  const auto cost = squared_error_cost({x.data(), x.size()});
  SearchRule rule = any_search_rule(x.size());
  if (!rule.n_changes) rule.min_segment *= any_between(1, x.size() / 12);
  std::vector<std::size_t> every_row(x.size());
  std::iota(every_row.begin(), every_row.end(), 0);
  const double plain =
      objective_of(*cost, rule, indices_of(exact_changes_among(*cost, rule, every_row)));
  RC_ASSERT(scaled_error(objective_of(*cost, rule, indices_of(exact_changes(*cost, rule))), plain) <
            1e-9);
}

Indices found_under(const std::string& method, const Matrix& x, const std::string& params) {
  return field<Indices>(computed("changes_" + method, {x}, "{" + params + "}"), "change_points");
}

TEST(CostMethods, SeeAStepAfterAFarOutlier) {
  for (const std::size_t columns : {1U, 2U}) {
    Values x = noise(300 * columns);
    for (std::size_t i = 200 * columns; i < x.size(); ++i) x[i] += 9;
    x[100 * columns] = 1e12;
    const Indices found = found_under("pelt", Matrix(x, columns), R"("penalty": 30)");
    EXPECT_THAT(found, testing::AnyOf(ElementsAre(99, 101, 200), ElementsAre(100, 102, 200)));
  }
}

TEST(CostMethods, FindAChangeAndNoneInNoiseAtTheDefaultPenalty) {
  for (const auto& [name, make] : kCostMakers) {
    const std::string params = name == "mbic" ? R"("mbic": true)" : R"("cost": ")" + name + '"';
    Values values = noise(300, 5);
    const Matrix quiet = suited_to(name, values);
    for (std::size_t t = 170; t < values.size(); ++t)
      values[t] = name == "bernoulli" ? 1 : values[t] + 5;
    for (const char* method : {"pelt", "binseg", "seeded_binseg", "bottom_up", "mosum"}) {
      EXPECT_THAT(found_under(method, quiet, params), ElementsAre()) << method << ' ' << name;
      EXPECT_THAT(found_under(method, suited_to(name, values), params),
                  testing::Contains(testing::AllOf(testing::Ge(165U), testing::Le(175U))))
          << method << ' ' << name;
    }
  }
}

TEST(CostMethods, FindNoChangeInWhatTheirModelFitsExactly) {
  Values line(2000);
  Values wave(2000);
  for (std::size_t t = 0; t < line.size(); ++t) {
    line[t] = 0.1 * t;
    wave[t] = std::sin(0.3 * t);
  }
  EXPECT_THAT(found_under("seeded_binseg", Matrix(line), R"("cost": "linear_trend")"),
              ElementsAre());
  EXPECT_THAT(found_under("seeded_binseg", Matrix(wave), R"("cost": "autoregressive")"),
              ElementsAre());
}

TEST(CostMethods, ObeyTheirOwnParameters) {
  Values steps(21, 0);
  steps.resize(43, 9);
  steps.resize(64, 7);
  const Matrix x(steps);
  EXPECT_THAT(found_under("pelt", x, R"("n_changes": 1, "jump": 5)"), ElementsAre(20));
  EXPECT_THAT(found_under("binseg", x, R"("penalty": 1, "max_changes": 1)"), ElementsAre(21));
  EXPECT_THAT(found_under("bottom_up", x, R"("n_changes": 1, "refine": true)"), ElementsAre(21));
  EXPECT_THAT(found_under("pelt", x, R"("penalty": 9)"), ElementsAre(21, 43));
  EXPECT_THAT(found_under("pelt", x, R"("penalty": 9, "scale": "std")"), ElementsAre(21));
}

TEST(CostMethods, RefuseUnsuitableDataAndSettings) {
  const Matrix x({3, -1, 2, 0.5, 1, 1});
  EXPECT_REFUSED(found_under("pelt", x, R"("cost": "poisson")"), "not negative; x has -1");
  EXPECT_REFUSED(found_under("pelt", x, R"("cost": "bernoulli")"), "only 0 and 1; x has 3");
  EXPECT_REFUSED(found_under("pelt", x, R"("cost": "poisson", "scale": "std")"), "counts");
  EXPECT_REFUSED(found_under("pelt", x, R"("order": 2)"), "only to the cost autoregressive");
  EXPECT_REFUSED(found_under("pelt", x, R"("gamma": 2)"), "only to the cost rbf");
  EXPECT_REFUSED(found_under("pelt", x, R"("cost": "autoregressive", "order": 6)"), "7 rows");
  EXPECT_REFUSED(found_under("binseg", x, R"("n_changes": 3)"), "at least 8 rows");
  const Matrix many(noise(200'001));
  EXPECT_REFUSED(found_under("pelt", many, R"("cost": "gaussian")"), "limited to 200000 rows");
  EXPECT_REFUSED(found_under("binseg", many, R"("cost": "rbf")"), "work of 200000 rows");
  EXPECT_REFUSED(found_under("pelt", many, R"("n_changes": 600)"), "n_changes times rows");
  EXPECT_THAT(found_under("pelt", many, ""), ElementsAre());
}

}  // namespace
}  // namespace shiftbench::test
