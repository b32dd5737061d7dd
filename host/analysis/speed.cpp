#include "shiftbench/analysis/speed.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <numeric>

#include "shiftbench/core/statistics.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t kLeastSamples = 3;

/// A sum of independent estimates, with the Welch-Satterthwaite degrees of freedom.
class Contrast {
 public:
  /// Adds the 20% trimmed mean of the log times, with Yuen's variance.
  void add(const std::vector<double>& seconds, double sign) {
    std::vector<double> logs(seconds.size());
    std::ranges::transform(seconds, logs.begin(),
                           [](double time) { return std::log(std::max(time, 1e-12)); });
    std::ranges::sort(logs);
    const std::ptrdiff_t cut = std::ssize(logs) / 5;
    const auto kept = static_cast<double>(std::ssize(logs) - 2 * cut);
    value_ += sign * std::accumulate(logs.begin() + cut, logs.end() - cut, 0.0) / kept;

    std::fill_n(logs.begin(), cut, logs.begin()[cut]);
    std::fill_n(logs.rbegin(), cut, logs.rbegin()[cut]);
    const double mean =
        std::accumulate(logs.begin(), logs.end(), 0.0) / static_cast<double>(logs.size());
    double variance = 0;
    for (const double entry : logs)
      variance += (entry - mean) * (entry - mean) / (kept * (kept - 1));
    variance_ += variance;
    instability_ += variance * variance / (kept - 1);
  }

  double value() const { return value_; }
  double half_width(double probability) const {
    return instability_ > 0 ? std::sqrt(variance_) *
                                  critical_t(variance_ * variance_ / instability_, probability)
                            : 0;
  }

 private:
  double value_ = 0;
  double variance_ = 0;
  double instability_ = 0;
};

/// The samples taken while the machine was at its quietest, if there are enough of them.
Timing quietest_part(const Timing& timing) {
  if (timing.probe_samples.empty()) return timing;
  const Timing quiet = timing.undisturbed(std::ranges::min(timing.probe_samples));
  return quiet.samples.size() >= 5 ? quiet : timing;
}

/// Adds the change of a time. Returns the log of how much slower the machine itself had become.
double add_change(Contrast& change, TimingPair times, double sign) {
  const Timing before = quietest_part(*times.before);
  const Timing after = quietest_part(*times.after);
  change.add(after.samples, sign);
  change.add(before.samples, -sign);
  if (before.probe_samples.empty() || after.probe_samples.empty()) return 0;
  const double drift = std::log(median(after.probe_samples) / median(before.probe_samples));
  return std::isfinite(drift) ? sign * drift : 0;
}

bool has_enough(TimingPair times) {
  return std::min(times.before->samples.size(), times.after->samples.size()) >= kLeastSamples;
}

Speed verdict_of(const SpeedFinding& finding, double least_ratio) {
  if (finding.low > least_ratio) return Speed::kSlower;
  if (finding.high < 1 / least_ratio) return Speed::kFaster;
  return finding.high <= least_ratio && finding.low >= 1 / least_ratio ? Speed::kSame
                                                                       : Speed::kInconclusive;
}

}  // namespace

std::string_view name_of(Speed speed) {
  constexpr std::array kNames = {"not judged", "same", "inconclusive", "faster", "slower"};
  return kNames.at(static_cast<std::size_t>(speed));
}

double critical_t(double degrees_of_freedom, double probability) {
  using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const boost::math::students_t_distribution<double, Policy> distribution(
      std::clamp(degrees_of_freedom, 1.0, 1e6));
  return boost::math::quantile(boost::math::complement(distribution, probability / 2));
}

SpeedFinding judge_speed(TimingPair times, const TimingPair* yardstick, const SpeedRule& rule,
                         std::size_t comparisons) {
  if (!has_enough(times) || (yardstick != nullptr && !has_enough(*yardstick))) {
    return {.verdict = Speed::kInconclusive, .note = "fewer than 3 samples"};
  }
  Contrast change;
  // Any part of the machine's own drift may or may not have reached the case.
  double drift = add_change(change, times, 1);
  if (yardstick != nullptr) drift += add_change(change, *yardstick, -1);
  const double half_width =
      change.half_width((1 - rule.confidence) / static_cast<double>(comparisons));
  SpeedFinding finding = {.ratio = std::exp(change.value()),
                          .low = std::exp(change.value() - half_width - std::max(drift, 0.0)),
                          .high = std::exp(change.value() + half_width - std::min(drift, 0.0)),
                          .note = yardstick != nullptr ? "as a ratio to reference" : ""};
  finding.verdict = verdict_of(finding, 1 + rule.min_effect);
  if (times.before->shared_cores != times.after->shared_cores &&
      finding.verdict == (times.after->shared_cores ? Speed::kSlower : Speed::kFaster)) {
    finding.verdict = Speed::kInconclusive;
    finding.note = "the slower run shared its cores";
  }
  return finding;
}

}  // namespace shiftbench
