#include "shiftbench/detect/streams/ranks/alternatives.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace shiftbench::live {
namespace {

double normal_share_below(double score) { return std::erfc(-score / std::numbers::sqrt2) / 2; }

/// By Newton's method, which converges from 0 since the function is concave or convex on each side.
double exact_normal_score(double share) {
  constexpr int kSteps = 20;
  double score = 0;
  for (int step = 0; step < kSteps; ++step) {
    const double density = std::exp(-score * score / 2) / std::sqrt(2 * std::numbers::pi);
    score -= (normal_share_below(score) - share) / density;
  }
  return score;
}

/// The distribution functions of the rank under all alternatives. They are linear between the
/// knots, which keeps them distributions, and limits what one extreme value can weigh.
class RankDistributions {
 public:
  RankDistributions() {
    for (std::size_t knot = 1; knot < kSteps; ++knot) {
      scores_[knot] = exact_normal_score(static_cast<double>(knot) / kSteps);
      for (std::size_t k = 0; k < kAlternatives; ++k) {
        const Alternative& change = kAlternativeTable[k];
        shares_[knot][k] = normal_share_below((scores_[knot] - change.shift) / change.stretch);
      }
    }
    shares_.back().fill(1);
    scores_.front() = exact_normal_score(1.0 / (4 * kSteps));
    scores_.back() = -scores_.front();
  }

  ByAlternative shares_below(double rank) const {
    const auto [knot, rest] = place_of(rank);
    ByAlternative shares = shares_[knot];
    for (std::size_t k = 0; k < kAlternatives; ++k)
      shares[k] += rest * (shares_[knot + 1][k] - shares[k]);
    return shares;
  }

  double score_at(double rank) const {
    const auto [knot, rest] = place_of(rank);
    return scores_[knot] + rest * (scores_[knot + 1] - scores_[knot]);
  }

 private:
  static constexpr std::size_t kSteps = 1024;

  static std::pair<std::size_t, double> place_of(double rank) {
    const std::size_t knot = std::min(static_cast<std::size_t>(rank * kSteps), kSteps - 1);
    return {knot, rank * kSteps - static_cast<double>(knot)};
  }

  std::array<ByAlternative, kSteps + 1> shares_{};
  std::array<double, kSteps + 1> scores_{};
};

const RankDistributions& rank_distributions() {
  static const RankDistributions table;
  return table;
}

}  // namespace

ByAlternative likelihood_ratios(RankCell cell) {
  const RankDistributions& table = rank_distributions();
  const ByAlternative below = table.shares_below(cell.low);
  ByAlternative ratios = table.shares_below(cell.high);
  const double per_width = 1 / (cell.high - cell.low);
  for (std::size_t k = 0; k < kAlternatives; ++k)
    ratios[k] = std::abs(ratios[k] - below[k]) * per_width;
  return ratios;
}

Onsets onsets_of_steps(double lasting_share) {
  /// A random walk leaves nothing, and its estimate may leave less.
  constexpr double kLeastShare = 0.01;
  Onsets onsets{};
  for (std::size_t k = 0; k < kAlternatives; ++k) {
    const double step = kAlternativeTable[k].shift / std::max(lasting_share, kLeastShare);
    const auto distance = [&](const Alternative& other) {
      return std::abs(other.shift - step) + std::abs(other.stretch - kAlternativeTable[k].stretch);
    };
    onsets[k] =
        std::ranges::min_element(kAlternativeTable, {}, distance) - kAlternativeTable.begin();
  }
  return onsets;
}

double normal_score(double share) { return rank_distributions().score_at(share); }

}  // namespace shiftbench::live
