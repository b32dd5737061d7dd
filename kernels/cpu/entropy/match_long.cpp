// The counts of match.cpp for long windows, without comparing all pairs.
//
// The samples that match a given sample are a range of ranks; see ranks.hpp. Templates are put in
// the order of their first samples and cut into tiles, so a template need only visit the tiles
// within its first sample's range: a ninth of them for Gaussian data and a radius of 0.2 standard
// deviations. Within a tile, the templates whose k-th sample lies in a range of ranks are the
// difference of two tabulated bit sets. Threads share the tiles, and add their integer counts under
// locks, so the order in which they finish changes nothing.
//
// That work is still quadratic, so where there would be many visits, range_counting.cpp takes over.
#include "shiftbench/cpu/entropy/match_long.hpp"

#include <mutex>

#include "shiftbench/common/deviation.hpp"
#include "shiftbench/cpu/entropy/range_counting.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/entropy/match_long.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/entropy/match_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

/// Templates in a tile, whose table of bit sets then takes 128 kB for each k.
constexpr std::size_t kTile = 1024;
constexpr std::size_t kTileWords = kTile / 64;
constexpr std::size_t kRowsPerLock = 4096;
/// The visits to tiles that cost a template as much as range counting does, by measurement.
constexpr std::size_t kMostTileVisits = 10;

/// The boxes of ranks that hold the matches of each template.
struct TemplateRanges {
  TemplateRanges(const RankedWindow& ranked, std::size_t order)
      : window(ranked), m(order), near_later(ranked.size() * order) {
    for (std::size_t p = 0; p < window.size(); ++p) {
      for (std::size_t k = 1; k <= m; ++k)
        near_later[p * m + k - 1] = window.near_rank(window.rank_after(p, k));
    }
  }

  const RankedWindow& window;
  std::size_t m;
  /// By rank: the matches of each of the m samples after that one in time.
  std::vector<RankRange> near_later;
};

/// Calls visit(place in the tile, rank of the k-th sample) for each template that has that sample.
template <class Visit>
void for_each_in_tile(const RankedWindow& window, Range tile, std::size_t k, Visit visit) {
  for (std::size_t p = tile.first; p < tile.last; ++p) {
    const std::uint32_t rank = window.rank_after(p, k);
    if (rank < window.size()) visit(p - tile.first, rank);
  }
}

/// Which templates of a tile have their k-th sample below a given rank.
class RankSets {
 public:
  RankSets(const RankedWindow& window, Range tile, std::size_t k)
      : ranks_(window.size(),
               [&](auto add) {
                 for_each_in_tile(window, tile, k, [&](std::size_t, auto rank) { add(rank); });
               }),
        sets_((kTile + 1) * kTileWords) {
    for_each_in_tile(window, tile, k, [&](std::size_t bit, std::uint32_t rank) {
      sets_[(ranks_.count_below(rank) + 1) * kTileWords + bit / 64] = std::uint64_t{1} << bit % 64;
    });
    for (std::size_t at = kTileWords; at < sets_.size(); at += kLanes<std::uint64_t>) {
      store(hn::Or(load(&sets_[at]), load(&sets_[at - kTileWords])), &sets_[at]);
    }
  }

  HWY_INLINE const std::uint64_t* below(std::uint32_t rank) const {
    return sets_.data() + ranks_.count_below(rank) * kTileWords;
  }

 private:
  RankSubset ranks_;
  Buffer<std::uint64_t> sets_;
};

/// The packed counts of the template of rank p within one tile.
HWY_INLINE std::uint64_t count_in_tile(const TemplateRanges& ranges, const RankSets* sets,
                                       Range tile, std::size_t p) {
  constexpr std::size_t kVectors = kTileWords / kLanes<std::uint64_t>;
  Vec<std::uint64_t> all[kVectors];
  for (auto& bits : all) bits = splat(~std::uint64_t{0});
  const auto narrow = [&](const RankSets& set, RankRange range) HWY_ATTR {
    const std::uint64_t* low = set.below(range.first);
    const std::uint64_t* high = set.below(range.last);
    for (std::size_t v = 0, at = 0; v < kVectors; ++v, at += kLanes<std::uint64_t>) {
      all[v] = hn::And(all[v], hn::AndNot(load(low + at), load(high + at)));
    }
  };
  const auto count = [&]() HWY_ATTR {
    auto total = hn::PopulationCount(all[0]);
    for (std::size_t v = 1; v < kVectors; ++v) total += hn::PopulationCount(all[v]);
    return total;
  };

  const std::size_t m = ranges.m;
  const RankRange first = ranges.window.near[p];
  if (m == 1 || first.first > tile.first || first.last < tile.last) narrow(sets[0], first);
  const RankRange* later = &ranges.near_later[p * m];
  for (std::size_t k = 1; k < m; ++k) narrow(sets[k], later[k - 1]);
  const auto at_m = count();
  narrow(sets[m], later[m - 1]);
  return sum_lanes(pack_counts(at_m, count()));
}

void count_tile(const TemplateRanges& ranges, Range tile, std::span<std::uint64_t> counts,
                std::span<std::mutex> locks) {
  const RankedWindow& window = ranges.window;
  std::vector<RankSets> sets;
  for (std::size_t k = 0; k <= ranges.m; ++k) sets.emplace_back(window, tile, k);
  // Matching is symmetric, so these are the templates whose ranges reach the tile.
  const std::size_t end = window.near[tile.last - 1].last;
  std::vector<std::uint64_t> found(kRowsPerLock);
  for (std::size_t first = window.near[tile.first].first; first < end;) {
    const std::size_t last = std::min(end, round_up(first + 1, kRowsPerLock));
    for (std::size_t p = first; p < last; ++p) {
      found[p - first] = count_in_tile(ranges, sets.data(), tile, p);
    }
    const std::scoped_lock lock(locks[first / kRowsPerLock]);
    for (std::size_t p = first; p < last; ++p) counts[p] += found[p - first];
    first = last;
  }
}

/// Gives what `count_by_ranges` does, for any m.
std::vector<std::uint64_t> count_by_tiles(const RankedWindow& window, std::size_t m,
                                          const std::function<void(Range)>& done) {
  const TemplateRanges ranges(window, m);
  std::vector<std::uint64_t> counts(window.size());
  std::vector<std::mutex> locks(ceil_div(window.size(), kRowsPerLock));
  parallel_for(ceil_div(window.size(), kTile), [&](std::size_t task) HWY_ATTR {
    const Range tile = {task * kTile, std::min(window.size(), (task + 1) * kTile)};
    count_tile(ranges, tile, counts, locks);
    done(tile);
  });
  return counts;
}

/// Whether the mean template would visit so many tiles that range counting is quicker.
bool repays_range_counting(const RankedWindow& window, std::size_t m) {
  if (m > kMaxRangeOrder) return false;
  std::size_t near = 0;
  for (const RankRange range : window.near) near += range.size();
  return near > window.size() * kMostTileVisits * kTile;
}

void match_long_window(const MatchJob& job, std::span<const double> x, Call& call, MatchSums* out) {
  const double radius = radius_in(job.radius, spread_of_window(x.data(), x.size()).deviation);
  const RankedWindow window(x, radius);
  const auto m = static_cast<std::size_t>(job.m);
  const auto count = repays_range_counting(window, m) ? count_by_ranges : count_by_tiles;
  const std::vector<std::uint64_t> by_rank = count(window, m, [&](Range ranks) {
    call.advance(ranks.last * job.bands() / x.size() - ranks.first * job.bands() / x.size());
  });

  std::vector<std::uint64_t> by_time(x.size() + kPadding);
  for (std::size_t i = 0; i < x.size(); ++i) by_time[i] = by_rank[window.rank[i]];
  sum_bands(by_time.data(), job.templates(), out);
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(match_long_window);

Items<MatchJob> match_long_windows(const MatchJob& job, Call& call) {
  Items<MatchJob> items(job.items());
  parallel_for(job.windows.count(), [&](std::size_t window) {
    const auto match = HWY_DYNAMIC_DISPATCH(match_long_window);
    match(job, job.windows[window], call, &items[window * job.bands()]);
  });
  return items;
}

}  // namespace shiftbench::cpu
#endif
