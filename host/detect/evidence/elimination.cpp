#include "shiftbench/detect/evidence/elimination.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace shiftbench {
namespace {

class Elimination {
 public:
  Elimination(const Engine& engine, const ChangeTests& tests, const EvidenceScale& scale,
              std::size_t rows)
      : engine_(engine), tests_(tests), scale_(scale), rows_(rows) {}

  void propose(const std::map<std::size_t, double>& strengths) {
    for (const auto& [row, strength] : strengths) verdicts_[row] = {};
    for (const auto& [row, strength] : strengths) weigh(row);
  }

  /// Near proposals of one change weaken each other, and the last one left may lie too far off. So
  /// the strongest that was dropped between each two changes gets a second hearing.
  void propose_again(const std::map<std::size_t, double>& strengths) {
    constexpr double kLeastStrength = 2;
    std::map<std::size_t, Change> strongest_before;
    for (const auto& [row, strength] : strengths) {
      if (strength < kLeastStrength || verdicts_.contains(row)) continue;
      const auto next = verdicts_.upper_bound(row);
      Change& strongest = strongest_before[next == verdicts_.end() ? rows_ : next->first];
      if (strength > strongest.strength) strongest = {row, strength};
    }
    for (const auto& [next, change] : strongest_before) place(change.index);
  }

  void remove_weak_changes() {
    while (!weakest_first_.empty() && weakest_first_.begin()->first < scale_.threshold()) {
      const Split gap = split_at(weakest_first_.begin()->second);
      forget(gap.row);
      for (const std::size_t neighbour : {gap.first, gap.end}) {
        if (verdicts_.contains(neighbour)) weigh(neighbour);
      }
    }
  }

  /// Returns whether any has moved.
  bool move_to_likeliest_rows() {
    bool has_moved = false;
    for (const std::size_t row : rows()) {
      const Split split = split_at(row);
      if (verdicts_[row].test == nullptr) continue;
      const std::size_t likeliest = likeliest_row(split);
      if (likeliest == row) continue;
      has_moved = true;
      forget(row);
      place(likeliest);
    }
    return has_moved;
  }

  DescribedChanges described() const {
    DescribedChanges changes;
    for (const auto& [row, verdict] : verdicts_) {
      const Split split = split_at(row);
      const RowRange interval = place_by(*verdict.test, split).interval;
      const double surprise = verdict.evidence.surprise;
      changes.push_back({{row, scale_.strength_of(surprise)},
                         {.kind = verdict.test->kind_at(split, verdict.evidence.kind),
                          .columns = changed_columns(split),
                          .earliest = std::min(interval.first, row),
                          .latest = std::max(interval.end - 1, row),
                          .p_value = scale_.p_value_of(surprise)}});
    }
    return changes;
  }

  std::vector<double> p_values() const {
    std::vector<double> values;
    values.reserve(verdicts_.size());
    for (const auto& [row, verdict] : verdicts_)
      values.push_back(scale_.p_value_of(verdict.evidence.surprise));
    return values;
  }

 private:
  /// The most evidence for a change, and the test that gave it.
  struct Verdict {
    Evidence evidence;
    const ChangeTest* test = nullptr;
    /// The test with the next most.
    const ChangeTest* runner_up = nullptr;
  };
  struct Place {
    std::size_t row = 0;
    RowRange interval;
  };

  std::vector<std::size_t> rows() const {
    std::vector<std::size_t> all;
    for (const auto& [row, verdict] : verdicts_) all.push_back(row);
    return all;
  }

  Split split_at(std::size_t row) const {
    const auto place = verdicts_.find(row);
    const auto next = std::next(place);
    return {place == verdicts_.begin() ? 0 : std::prev(place)->first, row,
            next == verdicts_.end() ? rows_ : next->first};
  }

  /// A series holds fewer independent long segments than short ones, so a long side has had fewer
  /// chances, as in Dümbgen and Spokoiny (2001), "Multiscale Testing of Qualitative Hypotheses".
  static Evidence evidence_of(const ChangeTest& test, Split split) {
    constexpr double kUsualSide = 20;
    constexpr double kCreditOfLength = 0.8;
    if (split.shorter_side() < test.least_rows()) return {};
    Evidence evidence = test.evidence_at(split);
    const double length = static_cast<double>(split.shorter_side()) / kUsualSide;
    if (evidence.surprise > 0) evidence.surprise += kCreditOfLength * std::log(length);
    return evidence;
  }

  void weigh(std::size_t row) {
    engine_.check_in("testing changes");
    Verdict& verdict = verdicts_[row];
    weakest_first_.erase({verdict.evidence.surprise, row});
    verdict = {};
    const Split split = split_at(row);
    double second_surprise = 0;
    for (const auto& test : tests_) {
      const Evidence evidence = evidence_of(*test, split);
      if (evidence.surprise > verdict.evidence.surprise) {
        second_surprise = verdict.evidence.surprise;
        verdict = {evidence, test.get(), verdict.test};
      } else if (evidence.surprise > second_surprise) {
        second_surprise = evidence.surprise;
        verdict.runner_up = test.get();
      }
    }
    weakest_first_.emplace(verdict.evidence.surprise, row);
  }

  /// Adds a change, and weighs it and its neighbours.
  void place(std::size_t row) {
    verdicts_[row] = {};
    const Split split = split_at(row);
    for (const std::size_t affected : {split.first, row, split.end}) {
      if (verdicts_.contains(affected)) weigh(affected);
    }
  }

  void forget(std::size_t row) {
    weakest_first_.erase({verdicts_[row].evidence.surprise, row});
    verdicts_.erase(row);
  }

  static Place place_by(const ChangeTest& test, Split split) {
    const std::vector<double> deviances = test.deviances_around(split);
    const RowRange allowed = {test.least_rows(), split.size() - test.least_rows() + 1};
    const double* const least =
        std::min_element(&deviances[allowed.first], &deviances[allowed.end]);
    const std::size_t likeliest = least - deviances.data();
    const RowRange interval = likely_rows(deviances, allowed, likeliest);
    return {split.first + likeliest, {split.first + interval.first, split.first + interval.end}};
  }

  /// A test that wins at a wrong row may lose at the right one, so the runner-up has a say.
  std::size_t likeliest_row(Split split) const {
    const Verdict& verdict = verdicts_.at(split.row);
    const Split by_winner = {split.first, place_by(*verdict.test, split).row, split.end};
    if (verdict.runner_up == nullptr) return by_winner.row;
    const Split by_other = {split.first, place_by(*verdict.runner_up, split).row, split.end};
    if (by_other.row == by_winner.row) return by_winner.row;
    const bool is_better = evidence_of(*verdict.runner_up, by_other).surprise >
                           evidence_of(*verdict.test, by_winner).surprise;
    return is_better ? by_other.row : by_winner.row;
  }

  /// Those of the tests of single columns that are significant, now that the row is given. If there
  /// are none, the change is in several columns together.
  std::vector<std::size_t> changed_columns(Split split) const {
    constexpr double kFalseColumns = 0.01;
    const double least_surprise = std::log(static_cast<double>(tests_.size()) / kFalseColumns);
    const ChangeTest& winner = *verdicts_.at(split.row).test;
    std::vector<std::size_t> columns = winner.columns_at(split);
    for (const auto& test : tests_) {
      if (evidence_of(*test, split).surprise < least_surprise) continue;
      const std::vector<std::size_t> own = test->columns_at(split);
      if (own.size() == 1) columns.push_back(own.front());
    }
    tidy_columns(columns);
    return columns;
  }

  const Engine& engine_;
  const ChangeTests& tests_;
  const EvidenceScale& scale_;
  std::size_t rows_;
  std::map<std::size_t, Verdict> verdicts_;
  /// Each change's surprise and row.
  std::set<std::pair<double, std::size_t>> weakest_first_;
};

}  // namespace

DescribedChanges tested_changes(Engine& engine, const Columns& backgrounds,
                                const MethodOptions& options, Tests wanted) {
  constexpr int kMostRounds = 3;
  if (backgrounds.empty()) return {};
  const std::size_t rows = backgrounds.front()->values.size();
  ChangeTests tests;
  for (const Background* background : backgrounds) {
    tests.push_back(mean_test(*background));
    if (wanted == Tests::kAll && background->has_noise) tests.push_back(noise_test(*background));
  }
  if (wanted == Tests::kAll) add_joint_tests(engine, backgrounds, tests);
  const EvidenceScale scale(rows, options, tests.size(), rows);

  std::vector<Changes> proposals(tests.size());
  engine.for_each(tests.size(), [&](Engine& own, std::size_t i) {
    proposals[i] = tests[i]->proposals(own, scale);
  });
  std::map<std::size_t, double> proposed;
  for (const Changes& changes : proposals) {
    for (const Change& change : changes)
      proposed[change.index] = std::max(proposed[change.index], change.strength);
  }

  Elimination elimination(engine, tests, scale, rows);
  elimination.propose(proposed);
  elimination.remove_weak_changes();
  elimination.propose_again(proposed);
  for (int round = 0; round < kMostRounds; ++round) {
    const bool has_moved = elimination.move_to_likeliest_rows();
    elimination.remove_weak_changes();
    if (!has_moved) break;
  }
  return elimination.described();
}

std::vector<double> p_values_of(const Engine& engine, const Columns& columns,
                                const Changes& changes) {
  ChangeTests tests;
  for (const Background* column : columns) tests.push_back(mean_test(*column));
  const std::size_t rows = columns.front()->values.size();
  const EvidenceScale scale(rows, {}, tests.size(), rows);
  std::map<std::size_t, double> given;
  for (const Change& change : changes) given[change.index] = change.strength;
  Elimination elimination(engine, tests, scale, rows);
  elimination.propose(given);
  return elimination.p_values();
}

}  // namespace shiftbench
