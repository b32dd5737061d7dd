#include "shiftbench/detect/rivals/clasp_neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "shiftbench/common/portability.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench {
namespace {

/// One column, with the moments of its subsequences.
struct SubsequenceColumn {
  SubsequenceColumn(const SubsequenceJob& job, std::size_t column) : values(job.series.rows) {
    for (std::size_t t = 0; t < values.size(); ++t) values[t] = job.series(t, column);
    for (std::size_t start = 0; start < job.items(); ++start) {
      const auto run = std::span(values).subspan(start, job.window);
      const double mean =
          std::accumulate(run.begin(), run.end(), 0.0) / static_cast<double>(job.window);
      double sum = 0;
      for (const double value : run) sum += (value - mean) * (value - mean);
      means.push_back(mean);
      squares.push_back(sum);
      inverse_norms.push_back(sum < SubsequenceJob::kFlat ? 0 : 1 / std::sqrt(sum));
    }
  }

  std::vector<double> values;
  std::vector<double> means;
  /// The sums of squared deviations from those means.
  std::vector<double> squares;
  std::vector<double> inverse_norms;
};

/// One column's squared distances from one subsequence to all, for a run of subsequences in turn.
class DistanceProfile {
 public:
  /// Starts at the subsequence `first`, and can advance `steps` times.
  DistanceProfile(const SubsequenceColumn& column, std::size_t window, std::size_t first,
                  std::size_t steps)
      : column_(&column),
        values_(column.values),
        window_(window),
        count_(column.means.size()),
        start_(first),
        steps_left_(steps),
        diagonals_(steps + count_) {
    for (std::size_t other = 0; other < count_; ++other)
      diagonals_[steps + other] = summed_afresh(other);
  }

  /// A z-normalised distance is given as 2 - 2 r, for the correlation r, and is written to `room`.
  std::span<const double> distances(SubsequenceDistance kind, std::span<double> room) const {
    const std::span<const double> euclidean = {&diagonals_[steps_left_], count_};
    if (kind == SubsequenceDistance::kEuclidean) return euclidean;
    const auto width = static_cast<double>(window_);
    const double mean = column_->means[start_];
    const double squares = column_->squares[start_];
    const double inverse_norm = column_->inverse_norms[start_];
    for (std::size_t other = 0; other < count_; ++other) {
      const double gap = mean - column_->means[other];
      const double twice_products =
          squares + column_->squares[other] + width * gap * gap - euclidean[other];
      room[other] = 2 - twice_products * inverse_norm * column_->inverse_norms[other];
    }
    return room;
  }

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

  const SubsequenceColumn* column_;
  std::span<const double> values_;
  std::size_t window_;
  std::size_t count_;
  std::size_t start_;
  std::size_t steps_left_;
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

/// Fills in the neighbours of the subsequences from `first` on.
void search_block(const Engine& engine, const std::vector<SubsequenceColumn>& columns,
                  std::size_t window, SubsequenceDistance kind, std::size_t first,
                  std::span<NearestThree> nearest) {
  std::vector<DistanceProfile> profiles;
  for (const SubsequenceColumn& column : columns)
    profiles.emplace_back(column, window, first, nearest.size() - 1);
  const std::size_t count = columns.front().means.size();
  const std::size_t overlap = window / 2;
  std::vector<double> room(count);
  std::vector<double> sums(count);
  for (std::size_t start = first; start < first + nearest.size(); ++start) {
    engine.check_in("nearest subsequences");
    const TrivialMatches trivial = {start - std::min(start, overlap),
                                    std::min(start + overlap + 1, count)};
    std::ranges::fill(sums, 0);
    for (DistanceProfile& profile : profiles) {
      if (start > first) profile.advance();
      const std::span<const double> distances = profile.distances(kind, room);
      const double weight = profiles.size() == 1 ? 1 : column_weight(distances, trivial);
      for (std::size_t other = 0; other < count; ++other) sums[other] += weight * distances[other];
    }
    nearest[start - first] = least_three(sums, trivial);
  }
}

}  // namespace

std::vector<NearestThree> clasp_neighbours(Engine& engine, const SubsequenceJob& job,
                                           SubsequenceDistance distance) {
  if (distance == SubsequenceDistance::kZNormalised && job.series.columns == 1)
    return engine.run(job);
  std::vector<SubsequenceColumn> columns;
  for (std::size_t column = 0; column < job.series.columns; ++column)
    columns.emplace_back(job, column);
  // A block's first profile is summed afresh, at the cost of a window's worth of updates.
  constexpr std::size_t kWindowsInBlock = 32;
  const std::size_t block_size = kWindowsInBlock * job.window;
  std::vector<NearestThree> nearest(job.items());
  run_in_parallel(ceil_div(nearest.size(), block_size), [&](std::size_t block) {
    const std::size_t first = block * block_size;
    const std::size_t size = std::min(block_size, nearest.size() - first);
    search_block(engine, columns, job.window, distance, first,
                 std::span(nearest).subspan(first, size));
  });
  return nearest;
}

}  // namespace shiftbench
