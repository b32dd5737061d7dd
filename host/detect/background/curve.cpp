#include "shiftbench/detect/background/curve.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "shiftbench/detect/background/small_matrix.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t kHighestDegree = 6;
using Powers = std::array<double, kHighestDegree + 1>;

/// Legendre's polynomials, which are nearly orthogonal over the rows.
Powers legendre_at(std::size_t row, std::size_t rows) {
  const double time = 2 * static_cast<double>(row) / static_cast<double>(rows - 1) - 1;
  Powers powers = {1, time};
  for (std::size_t degree = 2; degree <= kHighestDegree; ++degree) {
    const auto n = static_cast<double>(degree);
    powers[degree] = ((2 * n - 1) * time * powers[degree - 1] - (n - 1) * powers[degree - 2]) / n;
  }
  return powers;
}

/// Of the polynomials, and then of a step at each change.
NormalEquations equations_of_curve(std::span<const double> column, const Changes& changes) {
  constexpr std::size_t kPowers = kHighestDegree + 1;
  NormalEquations equations(kPowers + changes.size());
  // Going backwards, the sums over the rows so far are the products with a step that starts here.
  Powers sums = {};
  double sum = 0;
  std::size_t step = changes.size();
  for (std::size_t t = column.size(); t-- > 0;) {
    const Powers powers = legendre_at(t, column.size());
    sum += column[t];
    for (std::size_t i = 0; i < kPowers; ++i) {
      sums[i] += powers[i];
      equations.products[i] += powers[i] * column[t];
      for (std::size_t j = 0; j <= i; ++j) equations.gram(i, j) += powers[i] * powers[j];
    }
    if (step == 0 || changes[step - 1].index != t) continue;
    const std::size_t term = kPowers + --step;
    equations.products[term] = sum;
    for (std::size_t i = 0; i < kPowers; ++i) equations.gram(term, i) = sums[i];
    for (std::size_t earlier = kPowers; earlier <= term; ++earlier)
      equations.gram(term, earlier) = sums[0];
  }
  return equations;
}

}  // namespace

std::vector<double> curve_instead_of(const MeanFit& lines, std::span<const double> column) {
  /// So many lines trace no polynomial of a low degree.
  constexpr std::size_t kMostChanges = 24;
  const std::size_t changes = lines.changes.size();
  if (!lines.has_slopes() || lines.has_unit_root() || changes == 0 || changes > kMostChanges)
    return {};
  const auto rows = static_cast<double>(column.size());
  const NormalEquations equations = equations_of_curve(column, lines.changes);
  const double squares = sum_of_products(column, column);
  const double least_variance = least_noise_variance(column.size());
  // The Bayesian information criterion, where a step has a place and a height.
  const auto bic_of = [&](const std::vector<std::size_t>& terms) {
    const double variance =
        std::max((squares - equations.explained_by(terms)) / rows, least_variance);
    const auto steps =
        std::ranges::count_if(terms, [](std::size_t term) { return term > kHighestDegree; });
    return rows * std::log(variance) +
           static_cast<double>(std::ssize(terms) + steps) * std::log(rows);
  };

  // The term that is missed least goes, while that lowers the criterion.
  std::vector<std::size_t> terms(equations.products.size());
  std::iota(terms.begin(), terms.end(), 0);
  double least = bic_of(terms);
  for (bool has_shrunk = true; has_shrunk;) {
    has_shrunk = false;
    const std::vector<std::size_t> all = terms;
    for (const std::size_t term : std::span(all).subspan(1)) {
      std::vector<std::size_t> fewer = all;
      std::erase(fewer, term);
      if (const double bic = bic_of(fewer); bic < least) {
        least = bic;
        terms = fewer;
        has_shrunk = true;
      }
    }
  }
  // A bend has a place and a slope.
  const double variance_of_lines = std::max(mean_square_of(lines.residuals), least_variance);
  if (least >=
      rows * std::log(variance_of_lines) + 2 * static_cast<double>(changes + 1) * std::log(rows))
    return {};

  const std::vector<double> coefficients = equations.solve(terms);
  std::vector<double> curve(column.size());
  for (std::size_t t = 0; t < curve.size(); ++t)
    curve[t] = sum_of_products(legendre_at(t, curve.size()), coefficients);
  return curve;
}

}  // namespace shiftbench
