#include "shiftbench/detect/streams/ranks/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "shiftbench/core/statistics.hpp"

namespace shiftbench::live {
namespace {

constexpr double kWeightOfLatestCell = 1.0 / 32;

/// Values with many ties move the sums in smaller steps, which pass a threshold by less, and so
/// more often. This factor makes up for that. It was measured on generated on/off data and counts.
double lost_overshoot(double tied_share) {
  constexpr double kMostLost = 0.3;
  return 1 + std::min(tied_share, kMostLost);
}

}  // namespace

// With this discount, likelihood ratios of 1 lead to half the threshold.
RankEvidence::RankEvidence(std::size_t window, std::size_t strata, double threshold,
                           double lasting_share)
    : capacity_(window),
      discount_(std::max(1 - 2 / threshold, 0.0)),
      onsets_(onsets_of_steps(lasting_share)),
      windows_(strata, RankWindow(strata > 1 ? window / 4 : window)) {}

// A lone outlier has only a limited weight. A second set of sums gives it all its weight, and takes
// over if the next value is far out too, or if another outlier follows soon. Leaving outliers out
// altogether would make the rest look too quiet.
void RankEvidence::add(std::uint64_t row, double value, std::size_t stratum) {
  constexpr std::uint64_t kRowsToConfirm = 20;
  constexpr double kFarOutShare = 0.02;
  constexpr double kRatioOfLoneOutlier = 3;
  RankWindow& window = windows_[stratum];
  const bool is_outlier = window.is_outlier(value);
  const RankCell cell = window.add(value);
  const bool is_far_out = cell.high < kFarOutShare || cell.low > 1 - kFarOutShare;
  if (recent_.size() == capacity_) recent_.pop_front();
  recent_.push_back({row, cell, value - window.median()});

  const bool follows_outlier = last_outlier_ && row - *last_outlier_ <= kRowsToConfirm;
  if (!follows_outlier) {
    with_outlier_.reset();
  } else if (is_outlier || (is_far_out && row == *last_outlier_ + 1)) {
    count_outlier();
  }
  if (is_outlier) last_outlier_ = row;
  if (cell.is_whole()) return;
  tied_share_ += kWeightOfLatestCell * (cell.high - cell.low - tied_share_);

  ByAlternative ratios = likelihood_ratios(cell);
  const bool is_lone_outlier = is_outlier && !follows_outlier;
  if (is_lone_outlier) with_outlier_ = sums_;
  if (with_outlier_) weigh(ratios, *with_outlier_);
  if (is_lone_outlier) {
    for (double& ratio : ratios)
      ratio = std::clamp(ratio, 1 / kRatioOfLoneOutlier, kRatioOfLoneOutlier);
  }
  weigh(ratios, sums_);
  statistic_ = std::reduce(sums_.begin(), sums_.end()) / lost_overshoot(tied_share_);
}

void RankEvidence::count_outlier() {
  if (with_outlier_) sums_ = *with_outlier_;
  with_outlier_.reset();
}

void RankEvidence::weigh(const ByAlternative& ratios, ByAlternative& sums) const {
  /// Keeps the sums finite under a threshold that cannot be reached.
  constexpr double kLargestSum = 1e290;
  /// The prior probability that a change comes at once.
  constexpr double kShareOfSteps = 0.8;
  for (std::size_t k = 0; k < kAlternatives; ++k) {
    const double first_ratio = ratios[k] + kShareOfSteps * (ratios[onsets_[k]] - ratios[k]);
    const double sum = discount_ * sums[k] * ratios[k] + kAlternativeWeights[k] * first_ratio;
    sums[k] = std::min(sum, kLargestSum);
  }
}

RankCell RankEvidence::cell_at(std::uint64_t row) const {
  if (recent_.empty() || row < recent_.front().row) return {};
  return recent_[row - recent_.front().row].cell;
}

std::size_t RankEvidence::likeliest_alternative() const {
  return std::ranges::max_element(sums_) - sums_.begin();
}

std::uint64_t RankEvidence::change_point() const {
  /// From this shift on, most ranks are extreme.
  constexpr double kLargeShift = 2;
  /// No earlier row makes up for so great a loss of log likelihood.
  constexpr double kHopelessLoss = 30;
  const std::size_t k = likeliest_alternative();
  std::size_t first = recent_.size() - 1;
  double log_ratio = 0;
  double best = -HUGE_VAL;
  for (std::size_t i = recent_.size(); i-- > 0 && log_ratio > best - kHopelessLoss;) {
    log_ratio += std::log(likelihood_ratios(recent_[i].cell)[k]);
    if (log_ratio <= best) continue;
    best = log_ratio;
    first = i;
  }
  const double shift = kAlternativeTable[k].shift;
  return recent_[std::abs(shift) >= kLargeShift ? sharpened(first, shift) : first].row;
}

// Ranks cannot tell a high value of the old level from the new level, but the values can. Leading
// rows that are nearer to the old level are left to it.
std::size_t RankEvidence::sharpened(std::size_t first, double direction) const {
  std::vector<double> rises;
  for (std::size_t i = first; i < recent_.size(); ++i)
    rises.push_back(direction * recent_[i].deviation);
  const double halfway = median(rises) / 2;
  const auto risen = std::ranges::find_if(rises, [&](double rise) { return rise >= halfway; });
  return risen == rises.end() ? first : first + (risen - rises.begin());
}

}  // namespace shiftbench::live
