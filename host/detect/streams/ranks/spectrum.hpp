// Where to look for a season: the peaks of a periodogram, and the period whose phases differ most.
#pragma once

#include <span>
#include <vector>

namespace shiftbench::live {

class Spectrum {
 public:
  /// Of residuals whose mean is 0.
  explicit Spectrum(std::span<const double> residuals);

  /// In radians a row: the tallest peak, and the tallest once the autocorrelation at lag 1 is taken
  /// out. A peak that white noise could have is left out.
  std::vector<double> peak_frequencies() const;
  /// The whole number of rows whose phases have the most different means, or 0.
  std::size_t best_period() const;

 private:
  std::size_t rows_;
  /// From frequency 0 up to pi. Each has a mean of 1.
  std::vector<double> power_;
  std::vector<double> whitened_;
};

}  // namespace shiftbench::live
