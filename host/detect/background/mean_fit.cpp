#include "shiftbench/detect/background/mean_fit.hpp"

#include <algorithm>
#include <numeric>

#include "shiftbench/core/statistics.hpp"
#include "shiftbench/detect/background/changing_noise.hpp"
#include "shiftbench/detect/background/tails.hpp"
#include "shiftbench/detect/background/whitening.hpp"
#include "shiftbench/detect/prepare.hpp"
#include "shiftbench/detect/searches/optimistic.hpp"

namespace shiftbench {
namespace {

double variance_of_steps(std::span<const double> column) {
  const auto steps = static_cast<double>(column.size() - 1);
  const double drift = (column.back() - column.front()) / steps;
  double squares = 0;
  for (std::size_t t = 1; t < column.size(); ++t)
    squares += std::pow(column[t] - column[t - 1] - drift, 2);
  return squares / steps;
}

/// A guess of the noise: its coefficient of order 1, and the variance of what that leaves.
struct NoiseGuess {
  double phi = 0;
  double variance = 0;
};

/// White noise turns at two rows in three, whatever its levels do, and a random walk at one in two.
/// A short column cannot tell them apart.
bool may_have_white_noise(std::span<const double> column) {
  constexpr std::size_t kLeastRows = 2000;
  constexpr double kLeastShareOfTurns = 0.58;
  if (column.size() < kLeastRows) return true;
  std::size_t turns = 0;
  for (std::size_t t = 2; t < column.size(); ++t)
    turns += (column[t] - column[t - 1]) * (column[t - 1] - column[t - 2]) <= 0 ? 1 : 0;
  return static_cast<double>(turns) > kLeastShareOfTurns * static_cast<double>(column.size());
}

/// A change that gains less than so many penalties may be the noise's doing.
constexpr double kClearStrength = 3;

std::size_t weak_changes_of(const MeanFit& fit) {
  return std::ranges::count_if(
      fit.changes, [](const Change& change) { return change.strength < kClearStrength; });
}

/// Clear steps in white noise need no other explanation.
bool is_conclusive(const MeanFit& fit) {
  constexpr std::size_t kChangesPerWeakOne = 5;
  return fit.has_white_noise() && !fit.is_made_of_lines() &&
         kChangesPerWeakOne * weak_changes_of(fit) <= fit.changes.size();
}

enum class Slopes : std::uint8_t { kAllowed, kForbidden };

class MeanFitter {
 public:
  MeanFitter(const Engine& engine, std::span<const double> column, double penalty)
      : engine_(engine),
        column_(column),
        penalty_(penalty),
        log_rows_(std::log(static_cast<double>(column.size()))),
        least_variance_(least_noise_variance(column.size())) {}

  /// The best fit on the way from a first guess to one that the residuals bear out.
  MeanFit settled_from(NoiseGuess guess, Slopes slopes = Slopes::kAllowed) const {
    constexpr int kMostRounds = 4;
    constexpr double kSettledLogRatio = 0.15;
    MeanFit best;
    for (int round = 0; round < kMostRounds; ++round) {
      MeanFit fit = fit_for(guess, slopes);
      const NoiseGuess next = guess_after(fit);
      const bool is_better = fit.bic < best.bic;
      if (is_better) best = std::move(fit);
      const double log_ratio = std::log(spread_of_means(next) / spread_of_means(guess));
      if (!is_better || std::abs(log_ratio) < kSettledLogRatio) break;
      guess = next;
    }
    return best;
  }

  /// From residuals that are taken to be stationary.
  NoiseGuess stationary_guess(std::span<const double> residuals) const {
    const std::span later = residuals.subspan(1);
    const double variance = std::max(mean_square_of(residuals), least_variance_);
    const auto rows = static_cast<double>(residuals.size());
    const double correlation = sum_of_products(later, residuals) / (rows * variance);
    const bool is_correlated = correlation > 0 && rows * correlation * correlation > log_rows_;
    const double phi = is_correlated ? correlation : 0;
    return {phi, variance * (1 - phi * phi)};
  }

  MeanFit fit_for(NoiseGuess guess, Slopes slopes) const {
    MeanFit fit = {.search_variance = std::max(guess.variance, least_variance_)};
    fit.model.phi = guess.phi;
    if (slopes == Slopes::kAllowed) fit.model.slope_penalty = fit.search_variance * log_rows_;
    const LineCost cost(column_, fit.model);
    fit.changes = optimistic_changes(cost, rule_for(fit, penalty_));
    complete(cost, fit);
    return fit;
  }

  /// Levels in white noise, which change at some of the given rows. Their places cost nothing.
  MeanFit fit_among(RowList rows, double variance) const {
    MeanFit fit = {.search_variance = std::max(variance, least_variance_)};
    const LineCost cost(column_, fit.model);
    fit.changes = exact_changes_among(cost, rule_for(fit, log_rows_), rows);
    complete(cost, fit);
    fit.bic -= static_cast<double>(fit.changes.size()) * log_rows_;
    return fit;
  }

  /// Where the noise is louder or slower than on average, it passes for small steps. So fits with
  /// fewer changes are tried too, and each is judged with noise that may change.
  MeanFit without_steps_of_noise(MeanFit fit) const {
    /// The exact search among more changes would be slow.
    constexpr std::size_t kMostChanges = 2000;
    constexpr int kRungs = 2;
    if (weak_changes_of(fit) == 0 || fit.changes.size() > kMostChanges) return fit;
    std::vector<std::size_t> rows;
    for (const Change& change : fit.changes) rows.push_back(change.index);
    const LineCost cost(column_, fit.model);
    double least_bic = bic_in_changing_noise(fit);
    double penalty = penalty_;
    for (int rung = 0; rung < kRungs && !fit.changes.empty(); ++rung) {
      penalty *= kClearStrength;
      MeanFit sparser = {.model = fit.model, .search_variance = fit.search_variance};
      sparser.changes = exact_changes_among(cost, rule_for(fit, penalty), rows);
      if (sparser.changes.size() == rows.size()) continue;
      complete(cost, sparser);
      const double bic = bic_in_changing_noise(sparser);
      if (bic >= least_bic) continue;
      least_bic = bic;
      fit = std::move(sparser);
    }
    return fit;
  }

 private:
  double bic_in_changing_noise(const MeanFit& fit) const {
    const Changes changes =
        noise_proposals(engine_, normal_scores_of(fit.innovations, 0), penalty_);
    if (changes.empty()) return fit.bic;
    double bic = fit.bic + 2 * log_rows_ * static_cast<double>(changes.size());
    for (std::size_t i = 0; i <= changes.size(); ++i) {
      const std::span part = segment_of(std::span(fit.innovations), changes, i);
      const std::vector<double> filter = burg_filter(part, least_variance_, kOrderOfSegment);
      const double variance = std::max(mean_square_of(under_filter(part, filter)), least_variance_);
      bic += static_cast<double>(part.size()) * std::log(variance / fit.variance);
      bic += static_cast<double>(filter.size() - 1) * log_rows_;
    }
    return std::min(bic, fit.bic);
  }

  SearchRule rule_for(const MeanFit& fit, double penalty) const {
    return {.penalty = fit.search_variance * penalty,
            .min_segment = shortest_level(column_.size()),
            .engine = &engine_};
  }

  /// Sets all that follows from a fit's changes.
  void complete(const LineCost& cost, MeanFit& fit) const {
    fit.slopes = set_residuals(cost, fit);
    set_noise(fit);

    /// A long filter is one idea, such as smoothing, and should not lose to steps by its length.
    constexpr std::size_t kMostCountedOrder = 3;
    // A change has a place and a level. Stationary noise must earn two parameters more than a
    // random walk, whose own estimate of phi is biased downwards (Dickey and Fuller, 1979).
    const std::size_t order = fit.filter.size() - (fit.has_unit_root() ? 2 : 1);
    const std::size_t coefficients =
        std::min<std::size_t>(order, kMostCountedOrder) + (fit.has_unit_root() ? 0 : 1);
    const std::size_t per_change = fit.has_slopes() || order > 0 ? 3 : 2;
    const auto parameters =
        static_cast<double>(per_change * fit.changes.size() + fit.slopes + coefficients);
    fit.bic = static_cast<double>(column_.size()) * std::log(fit.variance) + parameters * log_rows_;
    // A segment's first row is less certain than the later ones.
    const double first_weight = std::max(1 - std::pow(fit.model.phi, 2), std::exp(-log_rows_));
    fit.bic -= static_cast<double>(fit.changes.size()) * std::log(first_weight);
  }

  /// In proportion to the variance of the noise's mean over many rows.
  double spread_of_means(NoiseGuess guess) const {
    const double variance = std::max(guess.variance, least_variance_);
    return guess.phi == 1 ? variance : variance / std::pow(1 - guess.phi, 2);
  }

  NoiseGuess guess_after(const MeanFit& fit) const {
    NoiseGuess guess = fit.has_unit_root() ? NoiseGuess{1, 0} : stationary_guess(fit.residuals);
    // What phi leaves may still be correlated, and then counts by its long-run variance.
    const std::vector<double> rest = restarted_innovations(fit, guess.phi);
    const std::vector<double> filter = burg_filter(rest, least_variance_);
    const double gain = std::reduce(filter.begin(), filter.end());
    const double long_run = mean_square_of(under_filter(rest, filter)) / (gain * gain);
    guess.variance = std::max(mean_square_of(rest), long_run);
    return guess;
  }

  /// The residuals as LineCost transforms them.
  static std::vector<double> restarted_innovations(const MeanFit& fit, double phi) {
    std::vector<double> rest = under_filter(fit.residuals, std::array{1.0, -phi});
    for (std::size_t i = 0; i <= fit.changes.size(); ++i) {
      const std::size_t first = segment_start(fit.changes, i);
      rest[first] = fit.residuals[first] * std::sqrt(1 - phi * phi);
    }
    return rest;
  }

  /// Returns how many segments have a slope.
  std::size_t set_residuals(const LineCost& cost, MeanFit& fit) const {
    std::size_t slopes = 0;
    fit.residuals.resize(column_.size());
    for (std::size_t i = 0; i <= fit.changes.size(); ++i) {
      const std::size_t first = segment_start(fit.changes, i);
      const std::size_t end = segment_end(fit.changes, i, column_.size());
      const auto [level, slope] = cost.line_of(first, end);
      slopes += slope == 0 ? 0 : 1;
      for (std::size_t t = first; t < end; ++t)
        fit.residuals[t] = column_[t] - level - slope * static_cast<double>(t - first);
    }
    return slopes;
  }

  void set_noise(MeanFit& fit) const {
    const double phi = fit.model.phi;
    const std::vector<double> rest = restarted_innovations(fit, phi);
    fit.filter = burg_filter(rest, least_variance_);
    fit.innovations = under_filter(rest, fit.filter);
    fit.variance = std::max(mean_square_of(fit.innovations), least_variance_);
    if (phi == 0) return;
    fit.filter.push_back(0);
    for (std::size_t k = fit.filter.size() - 1; k > 0; --k)
      fit.filter[k] -= phi * fit.filter[k - 1];
  }

  const Engine& engine_;
  std::span<const double> column_;
  double penalty_;
  double log_rows_;
  double least_variance_;
};

}  // namespace

MeanFit fit_steps(const Engine& engine, std::span<const double> column, double penalty) {
  /// In a longer column, stairs under a line would show in its noise.
  constexpr std::size_t kLongestWithStairs = 2000;
  // The typical step between rows ignores the changes, but is 0 where values repeat.
  constexpr double kLeastShare = 0.25;
  const double of_all_steps = variance_of_steps(column) / 2;
  const double of_typical_step = std::pow(noise_level(column), 2);
  /// Beyond this ratio the steps' variance is that of a few large changes.
  constexpr double kMostOverTypical = 16;
  const double of_most_steps = of_typical_step > 0
                                   ? std::min(of_all_steps, kMostOverTypical * of_typical_step)
                                   : of_all_steps;
  const double variance = std::clamp(of_typical_step, kLeastShare * of_most_steps, of_all_steps);
  const MeanFitter fitter(engine, column, penalty);
  MeanFit with_lines = fitter.settled_from({0, variance});
  if (!with_lines.has_slopes() ||
      (with_lines.has_white_noise() && column.size() > kLongestWithStairs))
    return with_lines;
  // A line can hide short stairs from the search.
  MeanFit stairs = fitter.fit_for({0, variance}, Slopes::kForbidden);
  return stairs.bic < with_lines.bic ? std::move(stairs) : std::move(with_lines);
}

MeanFit fit_mean(const Engine& engine, std::span<const double> column, double penalty,
                 RowList shared) {
  const MeanFitter fitter(engine, column, penalty);
  const NoiseGuess stationary = fitter.stationary_guess(column);
  MeanFit best;
  if (stationary.phi == 0 || may_have_white_noise(column)) {
    best = fit_steps(engine, column, penalty);
    if (is_conclusive(best) && (shared.empty() || best.changes.empty())) return best;
  }
  const auto consider = [&](MeanFit fit) {
    if (fit.bic < best.bic) best = std::move(fit);
  };
  if (!shared.empty()) {
    MeanFit fit = fitter.fit_among(shared, variance_of_steps(column) / 2);
    if (fit.has_white_noise()) consider(std::move(fit));
  }
  if (stationary.phi > 0) {
    consider(fitter.settled_from({1, variance_of_steps(column)}));
    consider(fitter.settled_from(stationary));
  }
  return fitter.without_steps_of_noise(std::move(best));
}

}  // namespace shiftbench
