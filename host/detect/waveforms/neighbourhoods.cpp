#include "shiftbench/detect/waveforms/neighbourhoods.hpp"

#include <algorithm>
#include <numeric>

#include "shiftbench/common/random.hpp"
#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {
namespace {

/// The normalised points of every subsequence, each computed when it is asked for.
class ShapePoints {
 public:
  static constexpr std::size_t kMostPoints = 12;

  ShapePoints(std::span<const double> column, std::size_t window)
      : stride_((window + kMostPoints - 1) / kMostPoints),
        points_(window / stride_),
        means_(column.size() - stride_ + 1) {
    /// A flatter subsequence has no shape.
    constexpr double kLeastDeviation = 1e-6;
    std::vector<double> sums(column.size() + 1);
    std::partial_sum(column.begin(), column.end(), sums.begin() + 1);
    for (std::size_t t = 0; t < means_.size(); ++t)
      means_[t] = static_cast<float>((sums[t + stride_] - sums[t]) / static_cast<double>(stride_));
    scalings_.resize(column.size() - this->window() + 1);
    const auto count = static_cast<double>(points_);
    for (std::size_t start = 0; start < scalings_.size(); ++start) {
      double sum = 0;
      double squares = 0;
      for (std::size_t point = 0; point < points_; ++point) {
        const double value = means_[start + point * stride_];
        sum += value;
        squares += value * value;
      }
      const double deviation = std::sqrt(std::max(squares - sum * sum / count, 0.0) / count);
      scalings_[start] = {static_cast<float>(sum / count),
                          static_cast<float>(1 / (deviation + kLeastDeviation))};
    }
  }

  std::size_t points() const { return points_; }
  std::size_t window() const { return points_ * stride_; }
  std::size_t subsequences() const { return scalings_.size(); }
  float at(std::uint32_t start, std::size_t point) const {
    return (means_[start + point * stride_] - scalings_[start].mean) *
           scalings_[start].inverse_deviation;
  }

 private:
  struct Normalisation {
    float mean;
    float inverse_deviation;
  };

  std::size_t stride_;
  std::size_t points_;
  std::vector<float> means_;
  std::vector<Normalisation> scalings_;
};

/// Puts the subsequences of one side first, and returns their number. The split lies midway between
/// two random subsequences, at the one of three random points where they differ most.
std::size_t split_by_shape(const ShapePoints& shapes, std::span<std::uint32_t> starts,
                           RandomWords words) {
  constexpr int kTriedPoints = 3;
  constexpr int kBitsPerPoint = 10;
  const std::size_t first_place = uniform_below(words[0], starts.size());
  const std::size_t second_place =
      (first_place + 1 + uniform_below(words[1], starts.size() - 1)) % starts.size();
  const std::uint32_t one = starts[first_place];
  const std::uint32_t other = starts[second_place];
  std::size_t point = 0;
  float widest = -1;
  for (int i = 0; i < kTriedPoints; ++i) {
    const std::size_t tried = uniform_below(words[2] << (i * kBitsPerPoint), shapes.points());
    const float width = std::abs(shapes.at(one, tried) - shapes.at(other, tried));
    if (width <= widest) continue;
    widest = width;
    point = tried;
  }
  const float threshold = (shapes.at(one, point) + shapes.at(other, point)) / 2;
  // The swap is unconditional, since a branch on the side would be mispredicted half the time.
  std::size_t below = 0;
  for (std::uint32_t& start : starts) {
    const bool is_below = shapes.at(start, point) < threshold;
    std::swap(start, starts[below]);
    below += is_below ? 1 : 0;
  }
  return below;
}

/// Splits equal shapes in two at random, so that their leaves say nothing of their times.
std::size_t split_at_random(std::span<std::uint32_t> starts, std::uint32_t word) {
  /// Odd constants of Knuth's multiplicative hashing and of MurmurHash3.
  constexpr std::uint32_t kSpread = 0x9E3779B1;
  constexpr std::uint32_t kMix = 0x85EBCA6B;
  const auto is_heads = [=](std::uint32_t start) {
    const std::uint32_t spread = (start ^ word) * kSpread;
    return (spread ^ (spread >> 16)) * kMix >> 31 == 1;
  };
  return std::ranges::partition(starts, is_heads).begin() - starts.begin();
}

}  // namespace

Neighbourhoods neighbourhoods_of(std::span<const double> column, std::size_t window,
                                 std::size_t trees, std::uint64_t item) {
  constexpr std::size_t kLargestLeaf = 8;
  const ShapePoints shapes(column, window);
  Neighbourhoods found = {.window = shapes.window()};
  found.middles.reserve(trees * shapes.subsequences());
  std::vector<std::uint32_t> starts(shapes.subsequences());
  std::uint32_t nodes = 0;
  for (std::size_t tree = 0; tree < trees; ++tree) {
    std::iota(starts.begin(), starts.end(), 0);
    std::vector<std::span<std::uint32_t>> waiting = {starts};
    while (!waiting.empty()) {
      const std::span node = waiting.back();
      waiting.pop_back();
      if (node.size() < 2) continue;
      if (node.size() <= kLargestLeaf) {
        for (const std::uint32_t start : node) found.middles.push_back(start + found.window / 2);
        found.ends.push_back(found.middles.size());
        continue;
      }
      const RandomWords words = random_words(0, Stream::kWaveformTrees, item, nodes++);
      std::size_t below = split_by_shape(shapes, node, words);
      if (below == 0) below = split_at_random(node, words[3]);
      waiting.push_back(node.first(below));
      waiting.push_back(node.subspan(below));
    }
  }
  return found;
}

}  // namespace shiftbench
