#include "shiftbench/metrics/event_risk.hpp"

#include <algorithm>

namespace shiftbench {
namespace {

struct Verdict {
  std::uint32_t label = 0;
  double margin = 0;
  bool exists = true;
};

/// Adds one scenario's losses to the sums. verdict_on(row) is the prediction.
template <class VerdictOn>
void add_losses(Risks& sums, const Scenarios& truth, std::size_t scenario, VerdictOn verdict_on) {
  double marks = 0;
  double marked_penalties = 0;
  double weights = 0;
  double penalties = 0;
  double margins = 0;
  bool is_marked = false;
  bool has_verdict = false;
  bool truth_fires = false;
  bool prediction_fires = false;
  std::uint32_t last_label = truth.labels[truth.starts[scenario]];
  std::uint32_t last_prediction = last_label;
  for (std::size_t row = truth.starts[scenario]; row < truth.starts[scenario + 1]; ++row) {
    const Verdict verdict = verdict_on(row);
    if (!verdict.exists) continue;
    has_verdict = true;
    const std::uint32_t label = truth.labels[row];
    // A mark on a row that does not count waits for the next that does.
    is_marked |= label != last_label || verdict.label != last_prediction;
    last_label = label;
    last_prediction = verdict.label;
    const double gamma = truth.gamma[row];
    if (gamma == 0) continue;
    const double penalty = verdict.label != label ? gamma : 0;
    marks += is_marked ? 1 : 0;
    marked_penalties += is_marked ? penalty : 0;
    is_marked = false;
    weights += gamma;
    penalties += penalty;
    margins += gamma * (1 - verdict.margin) / 2;
    truth_fires |= label != 0;
    prediction_fires |= verdict.label != 0;
  }
  if (!has_verdict) return;
  sums.event += sums.event_losses.emplace_back(marked_penalties / std::max(marks, 1.0));
  sums.row += penalties / std::max(weights, 1.0);
  sums.margin += margins / std::max(weights, 1.0);
  sums.misclassified += truth_fires != prediction_fires ? 1 : 0;
}

template <class VerdictOn>
Risks mean_losses(const Scenarios& truth, VerdictOn verdict_on) {
  Risks risks;
  for (std::size_t scenario = 0; scenario < truth.count(); ++scenario)
    add_losses(risks, truth, scenario, verdict_on);
  for (double* sum : {&risks.event, &risks.row, &risks.margin})
    *sum /= static_cast<double>(risks.event_losses.size());
  return risks;
}

}  // namespace

Scenarios::Scenarios(Labels true_labels, std::vector<std::size_t> scenario_starts,
                     ChangeTiming timing)
    : labels(std::move(true_labels)),
      starts(std::move(scenario_starts)),
      gamma(labels.size(), timing.gamma_min) {
  for (std::size_t scenario = 0; scenario < count(); ++scenario) {
    const auto first = static_cast<std::int64_t>(starts[scenario]);
    const auto end = static_cast<std::int64_t>(starts[scenario + 1]);
    std::vector<std::int64_t> changes;
    for (std::int64_t row = first + 1; row < end; ++row) {
      if (labels[row] != labels[row - 1]) changes.push_back(row);
    }
    auto next = changes.begin();
    for (std::int64_t row = first; !changes.empty() && row < end; ++row) {
      if (next != changes.end() && *next == row) ++next;
      const std::int64_t distance =
          std::min(next != changes.end() ? *next - timing.before - 1 - row : INT64_MAX,
                   next != changes.begin() ? row - next[-1] - timing.after : INT64_MAX);
      gamma[row] =
          distance < 0 ? 0 : std::min(timing.gamma_max, timing.gamma_min + distance / timing.ramp);
    }
  }
}

std::uint32_t VoteTable::winner(std::size_t row) const {
  const std::span<const std::uint32_t> counts = (*this)[row];
  return std::ranges::max_element(counts) - counts.begin();
}

Risks risks_of(const Scenarios& truth, std::span<const std::uint32_t> predicted) {
  return mean_losses(truth, [&](std::size_t row) { return Verdict{predicted[row]}; });
}

Risks risks_of(const Scenarios& truth, VoteTable votes) {
  return mean_losses(truth, [&](std::size_t row) {
    double all = 0;
    double right = 0;
    double rival = 0;
    for (std::uint32_t label = 0; label < votes.classes; ++label) {
      const double count = votes[row][label];
      all += count;
      double& side = label == truth.labels[row] ? right : rival;
      side = std::max(side, count);
    }
    return Verdict{votes.winner(row), (right - rival) / all, all > 0};
  });
}

}  // namespace shiftbench
