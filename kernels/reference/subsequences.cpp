#include "shiftbench/reference/kernels.hpp"

namespace shiftbench::reference {
namespace {

double correlation(MatrixView a, MatrixView b, std::size_t column) {
  double mean_a = 0;
  double mean_b = 0;
  for (std::size_t t = 0; t < a.rows; ++t) {
    mean_a += a(t, column) / static_cast<double>(a.rows);
    mean_b += b(t, column) / static_cast<double>(a.rows);
  }
  double aa = 0;
  double ab = 0;
  double bb = 0;
  for (std::size_t t = 0; t < a.rows; ++t) {
    aa += (a(t, column) - mean_a) * (a(t, column) - mean_a);
    ab += (a(t, column) - mean_a) * (b(t, column) - mean_b);
    bb += (b(t, column) - mean_b) * (b(t, column) - mean_b);
  }
  return std::min(aa, bb) < SubsequenceJob::kFlat ? 0 : ab / std::sqrt(aa * bb);
}

}  // namespace

NearestThree nearest_subsequences(const SubsequenceJob& job, std::size_t start) {
  NearestThree nearest;
  for (std::uint32_t other = 0; other < job.items(); ++other) {
    if (other + job.window / 2 >= start && other <= start + job.window / 2) continue;
    double sum = 0;
    for (std::size_t column = 0; column < job.series.columns; ++column) {
      sum += correlation(job.series.slice(start, job.window), job.series.slice(other, job.window),
                         column);
    }
    nearest.offer(sum, other);
  }
  return nearest;
}

}  // namespace shiftbench::reference
