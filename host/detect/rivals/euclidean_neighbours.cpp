#include "shiftbench/detect/rivals/euclidean_neighbours.hpp"

#include <algorithm>
#include <cmath>

#include "shiftbench/common/portability.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench {
namespace {

/// One column's squared distances from one subsequence to all, for a run of subsequences in turn.
class DistanceProfile {
 public:
  /// Starts at the subsequence `first`, and can advance `steps` times.
  DistanceProfile(const SubsequenceJob& job, std::size_t column, std::size_t first,
                  std::size_t steps)
      : window_(job.window),
        count_(job.items()),
        start_(first),
        steps_left_(steps),
        values_(job.series.rows),
        diagonals_(steps + count_) {
    for (std::size_t t = 0; t < values_.size(); ++t) values_[t] = job.series(t, column);
    for (std::size_t other = 0; other < count_; ++other)
      diagonals_[steps + other] = summed_afresh(other);
  }

  std::span<const double> distances() const { return {&diagonals_[steps_left_], count_}; }

  void advance() {
    const double leaving = values_[start_];
    const double entering = values_[start_ + window_];
    const double* const others_leaving = values_.data();
    const double* const others_entering = &values_[window_];
    double* const distances = &diagonals_[steps_left_];
    for (std::size_t other = 0; other + 1 < count_; ++other) {
      const double lost = leaving - others_leaving[other];
      const double gained = entering - others_entering[other];
      distances[other] += gained * gained - lost * lost;
    }
    ++start_;
    --steps_left_;
    diagonals_[steps_left_] = summed_afresh(0);
  }

 private:
  double summed_afresh(std::size_t other) const {
    double sum = 0;
    for (std::size_t t = 0; t < window_; ++t) {
      const double difference = values_[start_ + t] - values_[other + t];
      sum += difference * difference;
    }
    return sum;
  }

  std::size_t window_;
  std::size_t count_;
  std::size_t start_;
  std::size_t steps_left_;
  std::vector<double> values_;
  /// Each pair's distance stays in place from step to step, and the profile slides down over them.
  std::vector<double> diagonals_;
};

/// The subsequences that overlap a given one by half or more.
struct TrivialMatches {
  std::size_t first;
  std::size_t end;

  bool contains(std::size_t other) const { return other >= first && other < end; }
};

/// One over the deviation of the distances, or 0 for a flat column. As in claspy, trivial matches
/// count as being at the greatest distance.
double column_weight(std::span<const double> distances, TrivialMatches trivial) {
  double greatest = 0;
  double sum = 0;
  double squares = 0;
  for (const double distance : distances) {
    greatest = std::max(greatest, distance);
    sum += distance;
    squares += distance * distance;
  }
  for (std::size_t other = trivial.first; other < trivial.end; ++other) {
    sum += greatest - distances[other];
    squares += greatest * greatest - distances[other] * distances[other];
  }
  const auto count = static_cast<double>(distances.size());
  const double deviation = std::sqrt(std::max(squares - sum * sum / count, 0.0) / count);
  return deviation > SubsequenceJob::kFlat ? 1 / deviation : 0;
}

/// Of those that rounding alone sets apart, the first stays.
NearestThree least_three(std::span<const double> distances, TrivialMatches trivial) {
  constexpr double kResolution = 0x1p-30;
  NearestThree nearest;
  for (std::uint32_t other = 0; other < distances.size(); ++other) {
    if (-distances[other] <= nearest.correlations.back() || trivial.contains(other)) continue;
    nearest.offer(-std::round(distances[other] / kResolution) * kResolution, other);
  }
  return nearest;
}

/// `sums` is room for a distance to each subsequence.
NearestThree nearest_in_all_columns(const std::vector<DistanceProfile>& columns,
                                    TrivialMatches trivial, std::vector<double>& sums) {
  if (columns.size() == 1) return least_three(columns.front().distances(), trivial);
  std::ranges::fill(sums, 0);
  for (const DistanceProfile& column : columns) {
    const std::span<const double> distances = column.distances();
    const double weight = column_weight(distances, trivial);
    for (std::size_t other = 0; other < sums.size(); ++other)
      sums[other] += weight * distances[other];
  }
  return least_three(sums, trivial);
}

}  // namespace

std::vector<NearestThree> euclidean_neighbours(const Engine& engine, const SubsequenceJob& job) {
  // A block's first profile is summed afresh, at the cost of a window's worth of updates.
  constexpr std::size_t kWindowsInBlock = 32;
  const std::size_t block_size = kWindowsInBlock * job.window;
  const std::size_t overlap = job.window / 2;
  std::vector<NearestThree> nearest(job.items());
  run_in_parallel(ceil_div(nearest.size(), block_size), [&](std::size_t block) {
    const std::size_t first = block * block_size;
    const std::size_t end = std::min(first + block_size, nearest.size());
    std::vector<DistanceProfile> columns;
    for (std::size_t column = 0; column < job.series.columns; ++column)
      columns.emplace_back(job, column, first, end - first - 1);
    std::vector<double> sums(nearest.size());
    for (std::size_t start = first; start < end; ++start) {
      engine.check_in("nearest subsequences");
      if (start > first) std::ranges::for_each(columns, &DistanceProfile::advance);
      const TrivialMatches trivial = {start - std::min(start, overlap),
                                      std::min(start + overlap + 1, nearest.size())};
      nearest[start] = nearest_in_all_columns(columns, trivial, sums);
    }
  });
  return nearest;
}

}  // namespace shiftbench
