// Botsch and Nossek's losses, which forgive a small error in the time of a change.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace shiftbench {

using Labels = std::vector<std::uint32_t>;

struct ChangeTiming {
  /// Rows around a change that do not count.
  std::int64_t before = 2;
  std::int64_t after = 3;
  /// Rows for each step of the weight.
  std::int64_t ramp = 1;
  std::int64_t gamma_min = 1;
  std::int64_t gamma_max = 5;
};

/// The true labels of independent recordings, end to end, with each row's penalty weight.
struct Scenarios {
  /// `scenario_starts` has the first row of each, and then the number of rows.
  Scenarios(Labels true_labels, std::vector<std::size_t> scenario_starts, ChangeTiming timing);

  std::size_t count() const { return starts.size() - 1; }

  Labels labels;
  std::vector<std::size_t> starts;
  std::vector<std::uint32_t> gamma;
};

/// Risks are means over scenarios.
struct Risks {
  double event = 0;
  double row = 0;
  double margin = 0;
  /// Scenarios in which exactly one of truth and prediction ever leaves class 0.
  std::uint64_t misclassified = 0;
  std::vector<double> event_losses;
};

/// The votes on row r are at r * stride ... r * stride + classes - 1.
struct VoteTable {
  const std::uint32_t* votes;
  std::size_t classes;
  std::size_t stride;

  std::span<const std::uint32_t> operator[](std::size_t row) const {
    return {votes + row * stride, classes};
  }
  /// The lowest class on a tie.
  std::uint32_t winner(std::size_t row) const;
};

/// All but the margin risk.
Risks risks_of(const Scenarios& truth, std::span<const std::uint32_t> predicted);
/// Rows without votes have no weight, and scenarios without any are left out.
Risks risks_of(const Scenarios& truth, VoteTable votes);

}  // namespace shiftbench
