// A ChangeTest knows one way in which a series can change. It proposes rows, weighs the evidence
// for a change between two neighbouring changes, and says where that change most likely lies.
#pragma once

#include <memory>
#include <vector>

#include "shiftbench/detect/background/background.hpp"
#include "shiftbench/detect/evidence/finding.hpp"
#include "shiftbench/detect/evidence/scale.hpp"

namespace shiftbench {

/// Rows first ... row - 1 against rows row ... end - 1.
struct Split {
  std::size_t first = 0;
  std::size_t row = 0;
  std::size_t end = 0;

  std::size_t before() const { return row - first; }
  std::size_t after() const { return end - row; }
  std::size_t size() const { return end - first; }
  std::size_t shorter_side() const { return std::min(before(), after()); }
};

/// Change `i` between its neighbours.
inline Split split_among(const Changes& changes, std::size_t i, std::size_t rows) {
  return {segment_start(changes, i), changes[i].index, segment_end(changes, i + 1, rows)};
}

struct Evidence {
  double surprise = 0;
  ChangeKind kind = ChangeKind::kLevel;
};

class ChangeTest {
 public:
  virtual ~ChangeTest() = default;

  virtual Changes proposals(const Engine& engine, const EvidenceScale& scale) const = 0;
  /// The least rows of a side. The members below get no shorter one.
  virtual std::size_t least_rows() const = 0;
  virtual Evidence evidence_at(Split split) const = 0;
  /// Entry i is -2 times the log-likelihood of a change at row `split.first + i`, plus a constant.
  /// Entries that leave a side too short have no meaning.
  virtual std::vector<double> deviances_around(Split split) const = 0;
  /// A test may look closer at the kind of a change that is kept.
  virtual ChangeKind kind_at(Split /*split*/, ChangeKind tested) const { return tested; }
  /// The columns of the series that carry the evidence.
  virtual std::vector<std::size_t> columns_at(Split split) const = 0;
};

using ChangeTests = std::vector<std::unique_ptr<ChangeTest>>;

/// The columns of a group whose statistics are not far below the largest.
std::vector<std::size_t> leading_columns(const Columns& group, std::span<const double> statistics);

/// The tests of several columns' noise need many more rows than they have dimensions.
inline constexpr std::size_t kMostComponents = 8;

// The tests keep references to the backgrounds.

/// Of one column's level and trend.
std::unique_ptr<ChangeTest> mean_test(const Background& background);
/// Of one column's variance and autocorrelation.
std::unique_ptr<ChangeTest> noise_test(const Background& background);
/// Of all that and the level, in several columns at once.
std::unique_ptr<ChangeTest> regime_test(const Engine& engine, Columns group);
/// That one, and tests of the levels of several columns together and of their covariances.
void add_joint_tests(const Engine& engine, const Columns& backgrounds, ChangeTests& tests);

}  // namespace shiftbench
