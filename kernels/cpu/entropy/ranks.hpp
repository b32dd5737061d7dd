// A window in the order of its values. After one sort, the samples that match a given sample are a
// range of ranks. Its ends are found with the exact test in double, so all that follows is integer
// work, and ties and offsets need no more care.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace shiftbench::cpu {

/// The ranks first ... last - 1.
struct RankRange {
  std::uint32_t first = 0;
  std::uint32_t last = 0;

  std::uint32_t size() const { return last - first; }
};

struct RankedWindow {
  RankedWindow(std::span<const double> x, double radius);

  std::size_t size() const { return index.size(); }
  /// The rank of the sample that comes k after the one of rank p. Past the window's end, each place
  /// is its own rank, which lies beyond every range and matches nothing.
  std::uint32_t rank_after(std::size_t p, std::size_t k) const {
    const auto sample = static_cast<std::uint32_t>(index[p] + k);
    return sample < size() ? rank[sample] : sample;
  }
  RankRange near_rank(std::uint32_t p) const { return p < size() ? near[p] : RankRange(); }

  /// The sample of each rank, and the rank of each sample.
  std::vector<std::uint32_t> index;
  std::vector<std::uint32_t> rank;
  /// By rank: the matches of that sample. Both of their ends rise with the rank.
  std::vector<RankRange> near;
};

/// Some of the ranks below a limit. It tells in constant time how many lie below any rank.
class RankSubset {
 public:
  /// `for_each_member` passes each member to the function that it is given.
  template <class ForEach>
  RankSubset(std::size_t limit, ForEach for_each_member) : groups_(limit / 32 + 1) {
    for_each_member([&](std::uint32_t rank) { groups_[rank / 32].present |= 1U << rank % 32; });
    std::uint32_t before = 0;
    for (Group& group : groups_) {
      group.before = before;
      before += std::popcount(group.present);
    }
  }

  /// Always inlined, so that it counts bits with its caller's instruction set.
  [[gnu::always_inline]] std::uint32_t count_below(std::uint32_t rank) const {
    const Group group = groups_[rank / 32];
    return group.before + __builtin_popcount(group.present & ((1U << rank % 32) - 1));
  }

  /// The members in a range, by their ranks among the members.
  [[gnu::always_inline]] RankRange within(RankRange range) const {
    return {count_below(range.first), count_below(range.last)};
  }

 private:
  /// 32 consecutive ranks: a bit for each member, and the count of lower members.
  struct Group {
    std::uint32_t present = 0;
    std::uint32_t before = 0;
  };

  std::vector<Group> groups_;
};

}  // namespace shiftbench::cpu
