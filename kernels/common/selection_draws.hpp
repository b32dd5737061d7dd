// The random centres and folds of cross-validation.
#pragma once

#include "shiftbench/common/random.hpp"

namespace shiftbench {

/// Fisher and Yates's shuffle.
SHIFTBENCH_HD void shuffle(std::uint64_t seed, Stream stream, std::uint64_t item,
                           std::uint32_t* values, std::uint32_t count) {
  for (std::uint32_t first = 0; first < count; first += 4) {
    const RandomWords words = random_words(seed, stream, item, first / 4);
    for (std::uint32_t k = 0; k < 4; ++k) {
      const std::uint32_t i = first + k;
      if (i >= count) return;
      const std::uint32_t other = i + uniform_below(words.v[k], count - i);
      const std::uint32_t kept = values[i];
      values[i] = values[other];
      values[other] = kept;
    }
  }
}

/// Orders all rows; the first `basis` of them are the centres.
SHIFTBENCH_HD void draw_centres(std::uint64_t seed, std::uint64_t item, std::size_t basis,
                                std::uint32_t* order, std::uint32_t rows) {
  for (std::uint32_t i = 0; i < rows; ++i) order[i] = i;
  if (rows > basis) shuffle(seed, Stream::kCentres, item, order, rows);
}

/// `stream` is kFoldsX or kFoldsY.
SHIFTBENCH_HD void draw_folds(std::uint64_t seed, Stream stream, std::uint64_t item,
                              std::uint32_t folds, std::uint32_t* labels, std::uint32_t rows) {
  for (std::uint32_t i = 0; i < rows; ++i) labels[i] = i % folds;
  shuffle(seed, stream, item, labels, rows);
}

}  // namespace shiftbench
