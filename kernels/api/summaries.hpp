// Jobs that give one number for each group of another job's items, such as a window's entropy from
// the sums of its bands. A GPU makes that number itself, so that only the answer is copied back and
// the host has nothing left to do for each item. A summary has the name of the job that it sums up.
#pragma once

#include <atomic>

#include "shiftbench/api/backend.hpp"
#include "shiftbench/api/elm.hpp"
#include "shiftbench/api/template_sums.hpp"

namespace shiftbench {

/// A Rule has `group`, the count of parts in an item, and makes the item from a pointer to them.
template <class PartsJob, class Rule>
struct SummaryJob {
  using Parts = PartsJob;
  using Item = double;
  static constexpr std::string_view kName = Parts::kName;
  static constexpr double kTolerance = Parts::kTolerance;

  Parts parts;
  Rule rule;

  std::size_t items() const { return parts.items() / rule.group; }
  double work_per_item() const { return parts.work_per_item() * static_cast<double>(rule.group); }
  static double error(double got, double want) {
    const bool both_undefined = Rule::kMayBeUndefined && std::isnan(got) && std::isnan(want);
    return both_undefined ? 0 : scaled_error(got, want);
  }
};

template <class Part>
SHIFTBENCH_HD Part sum_of(const Part* parts, std::size_t count) {
  Part sum = parts[0];
  for (std::size_t i = 1; i < count; ++i) sum = sum + parts[i];
  return sum;
}

struct MeanRule {
  static constexpr bool kMayBeUndefined = false;

  std::size_t group;

  SHIFTBENCH_HD double operator()(const double* members) const {
    return sum_of(members, group) / static_cast<double>(group);
  }
};

enum class MatchEntropy : std::uint8_t { kApproximate, kSample };

struct MatchEntropyRule {
  /// Sample entropy is 0 / 0 in a window where no templates match.
  static constexpr bool kMayBeUndefined = true;

  MatchEntropyRule(const TemplateJob& job, MatchEntropy which)
      : group(job.bands()), templates(job.templates()), entropy(which) {}

  SHIFTBENCH_HD double operator()(const MatchSums* bands) const {
    const MatchSums sums = sum_of(bands, group);
    if (entropy == MatchEntropy::kSample) return MatchingPairs(sums, templates).entropy();
    return approximate_entropy_of(sums, templates);
  }

  std::size_t group;
  std::size_t templates;
  MatchEntropy entropy;
};

/// Matching pairs i < j among the templates that have a longer form, at m and at m + 1 samples.
struct PairCounts {
  std::uint64_t at_m = 0;
  std::uint64_t at_m1 = 0;

  double entropy() const { return sample_entropy_of(at_m, at_m1); }
};

struct PairCountRule {
  explicit PairCountRule(const TemplateJob& job) : group(job.bands()), templates(job.templates()) {}

  PairCounts operator()(const MatchSums* bands) const {
    const MatchingPairs pairs(sum_of(bands, group), templates);
    return {pairs.at_m, pairs.at_m1};
  }

  std::size_t group;
  std::size_t templates;
};

struct FuzzyEntropyRule {
  /// Both sums are 0 in a window where no templates are alike.
  static constexpr bool kMayBeUndefined = true;

  std::size_t group;

  SHIFTBENCH_HD double operator()(const SimilaritySums* bands) const {
    return fuzzy_entropy_of(sum_of(bands, group));
  }
};

/// Each has one item a window.
using ElmMeanJob = SummaryJob<ElmJob, MeanRule>;
using MatchEntropyJob = SummaryJob<MatchJob, MatchEntropyRule>;
using FuzzyEntropyJob = SummaryJob<FuzzyJob, FuzzyEntropyRule>;

/// The counts behind each window's sample entropy.
struct PairCountJob : SummaryJob<MatchJob, PairCountRule> {
  using Item = PairCounts;

  static PairCountJob of(const TemplateJob& job) { return {{{job}, PairCountRule(job)}}; }
  static double error(const Item& got, const Item& want) {
    return got.at_m == want.at_m && got.at_m1 == want.at_m1 ? 0 : kMismatch;
  }
};

/// The job's items from those of its parts, on the host.
template <class Job>
Items<Job> summarise_parts(const Job& job, const Items<typename Job::Parts>& parts) {
  Items<Job> items(job.items());
  for (std::size_t i = 0; i < items.size(); ++i) items[i] = job.rule(&parts[i * job.rule.group]);
  return items;
}

/// Makes a kernel for the parts a kernel for their summary, which is then made on the host.
template <class Job, auto kPartsKernel>
Items<Job> summarising(const Job& job, Call& call) {
  const std::size_t group = job.rule.group;
  std::atomic<std::size_t> parts_done = 0;
  Call of_parts = call;
  of_parts.advance = [&](std::size_t parts) {
    const std::size_t before = parts_done.fetch_add(parts);
    call.advance((before + parts) / group - before / group);
  };
  const auto parts = kPartsKernel(job.parts, of_parts);
  of_parts.advance = call.advance;
  call = of_parts;
  return summarise_parts(job, parts);
}

}  // namespace shiftbench
