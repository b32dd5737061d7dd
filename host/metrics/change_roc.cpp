#include "shiftbench/metrics/change_roc.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "shiftbench/metrics/peaks.hpp"

namespace shiftbench {
namespace {

/// The alarms and how many are correct, as the threshold falls. A new peak changes both only
/// nearby, so only that part is worked out again.
class Alarms {
 public:
  Alarms(std::span<const std::int64_t> truths, AlarmRule rule) : rule_(rule) {
    // Truths that cannot compete for an alarm are matched apart.
    for (std::size_t first = 0, i = 1; i <= truths.size(); ++i) {
      if (i < truths.size() && truths[i] - truths[i - 1] <= 2 * rule.margin) continue;
      clusters_.push_back({truths.subspan(first, i - first)});
      first = i;
    }
  }

  void add_peak(std::int64_t time) {
    peaks_.insert(time);
    const auto next = kept_.lower_bound(time);
    if (next != kept_.begin() && time - *std::prev(next) < rule_.gap) return;
    const std::int64_t from = time;
    // The chain of kept peaks is rebuilt until it meets the old one.
    for (auto peak = peaks_.find(time); peak != peaks_.end() && kept_.insert(*peak).second;) {
      time = *peak + std::max<std::int64_t>(rule_.gap, 1);
      kept_.erase(kept_.upper_bound(*peak), kept_.lower_bound(time));
      peak = peaks_.lower_bound(time);
    }
    recount(from, time);
  }

  double count() const { return static_cast<double>(kept_.size()); }
  double correct() const { return static_cast<double>(correct_); }

 private:
  struct Cluster {
    std::span<const std::int64_t> truths;
    std::size_t correct = 0;
  };

  void recount(std::int64_t from, std::int64_t to) {
    auto cluster = std::ranges::lower_bound(clusters_, from - rule_.margin, {},
                                            [](const Cluster& c) { return c.truths.back(); });
    for (; cluster != clusters_.end() && cluster->truths.front() - rule_.margin <= to; ++cluster) {
      const std::vector near(kept_.lower_bound(cluster->truths.front() - rule_.margin),
                             kept_.upper_bound(cluster->truths.back() + rule_.margin));
      correct_ -=
          std::exchange(cluster->correct, count_matches(near, cluster->truths, rule_.margin));
      correct_ += cluster->correct;
    }
  }

  AlarmRule rule_;
  std::vector<Cluster> clusters_;
  std::set<std::int64_t> peaks_;
  std::set<std::int64_t> kept_;
  std::size_t correct_ = 0;
};

}  // namespace

std::size_t count_matches(std::span<const std::int64_t> alarms,
                          std::span<const std::int64_t> truths, std::int64_t margin) {
  std::size_t matches = 0;
  auto truth = truths.begin();
  for (const std::int64_t alarm : alarms) {
    while (truth != truths.end() && *truth < alarm - margin) ++truth;
    if (truth == truths.end() || *truth > alarm + margin) continue;
    ++truth;
    ++matches;
  }
  return matches;
}

RocCurve change_roc(std::span<const double> scores, std::span<const std::int64_t> truths,
                    AlarmRule rule) {
  const std::vector<std::size_t> peaks = tallest_peaks(scores, scores.size(), 1);
  RocCurve curve = {{0}, {0}, 0, NAN};
  const auto add_point = [&](double fpr, double tpr) {
    curve.auc += (fpr - curve.fpr.back()) * (tpr + curve.tpr.back()) / 2;
    curve.fpr.push_back(fpr);
    curve.tpr.push_back(tpr);
  };
  Alarms alarms(truths, rule);
  for (std::size_t i = 0; i < peaks.size(); ++i) {
    alarms.add_peak(static_cast<std::int64_t>(peaks[i]) + rule.offset);
    if (i + 1 < peaks.size() && scores[peaks[i + 1]] == scores[peaks[i]]) continue;
    add_point(1 - alarms.correct() / alarms.count(),
              alarms.correct() / static_cast<double>(truths.size()));
  }
  if (!peaks.empty()) add_point(1, 1);
  return curve;
}

}  // namespace shiftbench
