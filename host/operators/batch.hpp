#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "shiftbench/operators/sample_view.hpp"

namespace shiftbench {

/// Many separate series of one length, such as the epochs or the channels of a recording.
class Batch {
 public:
  Batch() = default;

  /// Each row is a series. Nothing is copied, so the matrix must outlive the batch.
  static Batch of_rows(SampleView matrix);
  /// Each column is a series. The samples are copied.
  static Batch of_columns(SampleView matrix);

  /// The count of series, and of the samples in each.
  std::size_t size() const { return rows_.rows; }
  std::size_t length() const { return rows_.columns; }

  std::span<const double> operator[](std::size_t series) const {
    return rows_.slice(series, 1).flat();
  }
  /// All the series, end to end.
  std::span<const double> samples() const { return rows_.flat(); }

  /// The same series in consecutive batches, so few to each that it fits a job, if one series takes
  /// this many samples there.
  std::vector<Batch> parts(std::size_t samples_each) const;

 private:
  MatrixView rows_;
  std::shared_ptr<const std::vector<double>> copy_;
};

}  // namespace shiftbench
