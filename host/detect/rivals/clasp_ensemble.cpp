#include "shiftbench/detect/rivals/clasp_ensemble.hpp"

#include <algorithm>
#include <ranges>

#include "shiftbench/common/random.hpp"
#include "shiftbench/detect/rivals/class_profile.hpp"

namespace shiftbench {

ClaspEnsemble::ClaspEnsemble(MatrixView series, const ClaspRules& rules, double least_z)
    : series_(series), rules_(rules), least_z_(least_z), min_segment_(margin(series.rows)) {}

std::optional<ClaspSplit> ClaspEnsemble::split(Engine& engine, ClaspStretch segment) const {
  if (segment.size() < 2 * min_segment_) return std::nullopt;
  std::optional<ClaspSplit> best;
  for (const ClaspStretch stretch : temporal_constraints(segment)) {
    const double to_beat = best ? best->score : -HUGE_VAL;
    if (weighted(1, stretch, segment) <= to_beat) break;
    const ClaspSplit found = peak(engine, stretch, segment);
    const bool is_better = found.score > to_beat;
    if (is_better) best = found;
    if (rules_.stops_early && (!is_better || found.z >= least_z_)) break;
  }
  if (!best || best->z < least_z_) return std::nullopt;
  // As in claspy, one row more stays clear before a segment's end than after its start.
  if (best->row < segment.first + min_segment_ || best->row + min_segment_ >= segment.end)
    return std::nullopt;
  return best;
}

std::size_t ClaspEnsemble::margin(std::size_t rows) const {
  const auto by_share = static_cast<std::size_t>(rules_.least_share * static_cast<double>(rows));
  return std::max(rules_.exclusion_radius * rules_.window, by_share);
}

double ClaspEnsemble::weighted(double peak, ClaspStretch stretch, ClaspStretch segment) const {
  const double share = static_cast<double>(stretch.size()) / static_cast<double>(segment.size());
  return rules_.profile_weight * peak + (1 - rules_.profile_weight) * share;
}

// The whole segment, and stretches of uniform start and length that are cut off at its end.
std::vector<ClaspStretch> ClaspEnsemble::temporal_constraints(ClaspStretch segment) const {
  std::vector<ClaspStretch> stretches = {segment};
  if (segment.size() <= 3 * min_segment_) return stretches;
  for (std::uint32_t draw = 0; stretches.size() < rules_.estimators; ++draw) {
    const RandomWords words = random_words(rules_.seed, Stream::kBags, 0, draw);
    const std::size_t first = segment.first + uniform_below(words[0], segment.size());
    const std::size_t end = std::min(first + uniform_below(words[1], segment.size()), segment.end);
    if (end - first >= 2 * min_segment_) stretches.push_back({first, end});
  }
  std::ranges::stable_sort(stretches, std::greater(), &ClaspStretch::size);
  return stretches;
}

ClaspSplit ClaspEnsemble::peak(Engine& engine, ClaspStretch stretch, ClaspStretch segment) const {
  const SubsequenceJob job = {series_.slice(stretch.first, stretch.size()), rules_.window};
  const ClassProfile profile(clasp_neighbours(engine, job, rules_.distance), rules_.window);
  const std::size_t clear = margin(segment.size());
  const auto score_of = [&](std::size_t split) { return profile.score(split); };
  const std::size_t best =
      std::ranges::max(std::views::iota(clear, stretch.size() - clear + 1), {}, score_of);
  return {.segment = segment,
          .row = stretch.first + best,
          .score = weighted(profile.score(best), stretch, segment),
          .z = profile.rank_sum_z(best)};
}

}  // namespace shiftbench
