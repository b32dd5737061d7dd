// A Stream takes the rows of a series as they come, and gives scores or alarms. It keeps a bounded
// part of the series, and what it gives does not depend on how the rows are cut into calls.
#pragma once

#include <cstdint>
#include <vector>

#include "shiftbench/api/matrix.hpp"

namespace shiftbench {

class Engine;

/// A change that a stream has found. Rows count from 0.
struct ChangeAlarm {
  /// The estimated first row of the new segment.
  std::uint64_t change_point = 0;
  /// The row whose arrival raised the alarm.
  std::uint64_t detected_at = 0;
  /// The statistic over its threshold.
  double strength = 0;
  /// Whether the first test since the last alarm raised it.
  bool at_first_test = false;

  /// How many rows had arrived by then.
  std::uint64_t rows_seen() const { return detected_at + 1; }
};

/// A score, and the row that it belongs to. That may be an earlier row than the latest.
struct IndexedScore {
  std::uint64_t index = 0;
  double value = 0;
};

/// What some rows have completed. Most streams give only one of the two kinds.
struct StreamOutput {
  std::vector<ChangeAlarm> alarms;
  std::vector<IndexedScore> scores;
};

class ChangeStream {
 public:
  virtual ~ChangeStream() = default;

  /// Takes the next rows. Refuses a value that is not a usable number before it takes any.
  StreamOutput update(Engine& engine, MatrixView rows);
  StreamOutput update(Engine& engine, std::span<const double> samples) {
    return update(engine, MatrixView{samples.data(), samples.size()});
  }
  StreamOutput update(Engine& engine, double sample) {
    return update(engine, MatrixView{&sample, 1});
  }

  /// Says that a row was missing here. It gets no number, but a season goes on meanwhile.
  virtual void skip_row() {}

  /// What was still waiting for later rows when the series ended.
  virtual StreamOutput finish() { return {}; }

 private:
  /// Gets usable numbers only, and appends what they complete to `output`.
  virtual void take(Engine& engine, MatrixView rows, StreamOutput& output) = 0;
};

/// The values of rows that must be one number each.
std::span<const double> samples_in(MatrixView rows);

}  // namespace shiftbench
