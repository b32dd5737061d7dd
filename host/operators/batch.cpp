#include "shiftbench/operators/batch.hpp"

#include <algorithm>

namespace shiftbench {

Batch Batch::of_rows(SampleView matrix) {
  Batch batch;
  batch.rows_ = matrix;
  return batch;
}

Batch Batch::of_columns(SampleView matrix) {
  std::vector<double> samples(matrix.flat().size());
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    for (std::size_t column = 0; column < matrix.columns; ++column)
      samples[column * matrix.rows + row] = matrix(row, column);
  }
  Batch batch;
  batch.copy_ = std::make_shared<const std::vector<double>>(std::move(samples));
  batch.rows_ = {.data = batch.copy_->data(), .rows = matrix.columns, .columns = matrix.rows};
  return batch;
}

std::vector<Batch> Batch::parts(std::size_t samples_each) const {
  // 128 MB of samples: enough to fill a large GPU, and a bound on the copies that a job makes.
  constexpr std::size_t kSamplesPerJob = std::size_t{1} << 24;
  const std::size_t most =
      kSamplesPerJob / std::clamp<std::size_t>(samples_each, 1, kSamplesPerJob);
  std::vector<Batch> all;
  for (std::size_t first = 0; first < size(); first += most) {
    Batch& part = all.emplace_back(*this);
    part.rows_ = rows_.slice(first, std::min(most, size() - first));
  }
  return all;
}

}  // namespace shiftbench
