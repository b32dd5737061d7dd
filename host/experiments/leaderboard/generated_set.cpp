// Labelled series that need no download. Each switches back and forth between two of the project's
// generators, at one to three seeded places. Two kinds never switch, so that false alarms count.
#include <fmt/core.h>

#include <numeric>

#include "shiftbench/core/text.hpp"
#include "shiftbench/experiments/leaderboard/labelled_series.hpp"
#include "shiftbench/experiments/trials.hpp"

namespace shiftbench {
namespace {

constexpr std::size_t kGeneratedRows = 1200;
constexpr std::size_t kMostGeneratedChanges = 3;
/// The generator ar1 has the coefficient 0.7, and so the standard deviation 1 / sqrt(1 - 0.49).
constexpr double kAr1Deviation = 1.4003;

/// Every other segment is `offset + factor * other`, and the rest are `usual`.
struct KindOfSeries {
  std::string_view name;
  std::string_view usual;
  /// Empty for a series without changes.
  std::string_view other;
  double offset = 0;
  double factor = 1;
};

constexpr KindOfSeries kKindsOfSeries[] = {
    {.name = "steady", .usual = "noise"},
    {.name = "steady_ar1", .usual = "ar1"},
    {.name = "level", .usual = "noise", .other = "noise", .offset = 1},
    {.name = "level_in_ar1", .usual = "ar1", .other = "ar1", .offset = 2 * kAr1Deviation},
    {.name = "variance", .usual = "noise", .other = "noise", .factor = 2},
    // The last two keep the mean and the variance.
    {.name = "autocorrelation", .usual = "noise", .other = "ar1", .factor = 1 / kAr1Deviation},
    {.name = "skew", .usual = "noise", .other = "exponential", .offset = -1},
};

/// Evenly spread, and then each moved by up to a quarter of their distance.
ChangePoints scattered_changes(std::size_t count, std::uint64_t seed) {
  const std::size_t spacing = kGeneratedRows / (count + 1);
  ChangePoints changes;
  for (std::size_t i = 1; i <= count; ++i) {
    const std::size_t earliest = i * spacing - spacing / 4;
    changes.push_back(earliest + trial_seed(seed, i) % (spacing / 2));
  }
  return changes;
}

Recording recording_of_samples(Matrix samples) {
  Recording recording = {.places = {0}, .names = {"value"}, .length = samples.rows()};
  recording.row_numbers.resize(recording.length);
  std::iota(recording.row_numbers.begin(), recording.row_numbers.end(), std::size_t{0});
  recording.complete_rows = std::move(samples);
  return recording;
}

LabelledSeries generated_series(const KindOfSeries& kind, std::size_t number) {
  const std::string name = fmt::format("{}-{}", kind.name, number + 1);
  const std::uint64_t seed = stable_hash(name);
  Matrix samples = generated(kind.usual, kGeneratedRows, seed).x;
  if (kind.other.empty()) return {name, recording_of_samples(std::move(samples)), {ChangePoints()}};

  const ChangePoints changes = scattered_changes(1 + number % kMostGeneratedChanges, seed);
  const Matrix other = generated(kind.other, kGeneratedRows, seed + 1).x;
  for (std::size_t row = 0; row < kGeneratedRows; ++row) {
    const auto segment = std::ranges::upper_bound(changes, row) - changes.begin();
    if (segment % 2 == 1) samples.values[row] = kind.offset + kind.factor * other.values[row];
  }
  return {name, recording_of_samples(std::move(samples)), {changes}};
}

}  // namespace

LabelledSet generated_set(std::size_t each_kind) {
  LabelledSet set;
  for (const KindOfSeries& kind : kKindsOfSeries) {
    for (std::size_t number = 0; number < each_kind; ++number)
      set.series.push_back(generated_series(kind, number));
  }
  return set;
}

}  // namespace shiftbench
