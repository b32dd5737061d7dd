// Template matching as orthogonal range counting, in O(n log^2 n) steps whatever the radius.
//
// A template of three samples is a point (x, y, z) of ranks, and its matches are the points in a
// box. Those are the points in the box's y and z ranges that lie before its far x face, less those
// before its near face. Each face is answered by divide and conquer on x (Bentley, 1980,
// "Multidimensional Divide-and-Conquer"). A face in the right half of a node has the whole left
// half before it, which leaves a count in the plane, made for all such faces by one sweep along y.
// Each half then ranks its y and z anew, as in a wavelet tree, so that a leaf can look up its
// points as bit sets. The matches at two samples ignore z, and come from the new ranks for free.
//
// With m = 1, y is the first sample again. Threads share the halves.
#include "shiftbench/cpu/entropy/range_counting.hpp"

#include <array>
#include <memory>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shiftbench/cpu/entropy/range_counting.cpp"
#include <hwy/foreach_target.h>

#include "shiftbench/cpu/entropy/match_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shiftbench::cpu::HWY_NAMESPACE {
namespace {

/// The most points in a leaf. Larger leaves save levels, but their tables outgrow the cache.
constexpr std::size_t kLeaf = 1024;
constexpr std::size_t kLeafWords = kLeaf / 64;

/// Its x is its place in the list. Its y and z are ranks among the points of the current node.
struct Point {
  std::uint32_t y;
  std::uint32_t z;
};

/// One x face of a box, in the same ranks, and the packed counts of the points found before it.
struct Face {
  RankRange y;
  RankRange z;
  std::uint64_t counts = 0;
};

/// A growing set of ranks that counts its members in a range. It is a Fenwick tree so wide that
/// three levels do: a count reads one entry of each, and an insertion adds to whole vectors.
class GrowingSet {
 public:
  explicit GrowingSet(std::size_t limit)
      : words_(limit / kWidth + 1),
        before_word_(round_up(words_.size(), kWidth)),
        before_group_(round_up(before_word_.size() / kWidth, kPadding)) {}

  HWY_INLINE void insert(std::uint32_t rank) {
    const std::size_t word = rank / kWidth;
    const std::size_t group = word / kWidth;
    words_[word] |= std::uint64_t{1} << rank % kWidth;
    raise_after(word % kWidth, &before_word_[group * kWidth], kWidth);
    raise_after(group, before_group_.data(), before_group_.size());
  }

  HWY_INLINE std::uint32_t count_in(RankRange range) const {
    return count_below(range.last) - count_below(range.first);
  }

 private:
  /// Bits in a word, and words in a group.
  static constexpr std::size_t kWidth = 64;

  template <class Count>
  static HWY_INLINE void raise_after(std::size_t place, Count* counts, std::size_t size) {
    const auto lanes = hn::Iota(kTag<Count>, 0);
    for (std::size_t i = 0; i < size; i += kLanes<Count>) {
      const auto is_after = lanes + splat(static_cast<Count>(i)) > splat(static_cast<Count>(place));
      // A true mask is -1.
      store(load(counts + i) - hn::VecFromMask(kTag<Count>, is_after), counts + i);
    }
  }

  HWY_INLINE std::uint32_t count_below(std::uint32_t rank) const {
    const std::size_t word = rank / kWidth;
    const std::uint64_t lower = words_[word] & ((std::uint64_t{1} << rank % kWidth) - 1);
    return before_group_[word / kWidth] + before_word_[word] + hwy::PopCount(lower);
  }

  std::vector<std::uint64_t> words_;
  /// Members before each word within its group, and before each group.
  Buffer<std::int16_t> before_word_;
  Buffer<std::int32_t> before_group_;
};

/// The y and z ranges of a face among the points of a left half, and the counts to add to.
struct Rectangle {
  RankRange y;
  RankRange z;
  std::uint64_t* counts;
};

/// Adds to each rectangle's counts the points in its y range, and those that are in both ranges.
void count_in_plane(std::span<const Point> points, std::span<const Rectangle> rectangles) {
  if (rectangles.empty()) return;
  // A counting sort orders the rectangles' bottom and top edges by y. An edge is its z range.
  std::vector<std::uint32_t> ends(points.size() + 1);
  for (const Rectangle& rectangle : rectangles) {
    ++ends[rectangle.y.first];
    ++ends[rectangle.y.last];
  }
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  std::vector<RankRange> edges(2 * rectangles.size());
  struct Places {
    std::uint32_t bottom;
    std::uint32_t top;
  };
  std::vector<Places> places(rectangles.size());
  for (std::size_t k = 0; k < rectangles.size(); ++k) {
    places[k] = {ends[rectangles[k].y.first]++, ends[rectangles[k].y.last]++};
    edges[places[k].bottom] = edges[places[k].top] = rectangles[k].z;
  }
  std::vector<std::uint32_t> z_of_y(points.size());
  for (const Point& point : points) z_of_y[point.y] = point.z;

  GrowingSet passed(points.size());
  std::vector<std::uint32_t> under(edges.size());
  for (std::size_t y = 0, edge = 0; edge < edges.size(); ++y) {
    if (y > 0) passed.insert(z_of_y[y - 1]);
    for (; edge < ends[y]; ++edge) under[edge] = passed.count_in(edges[edge]);
  }
  for (std::size_t k = 0; k < rectangles.size(); ++k) {
    const std::uint64_t inside = under[places[k].top] - under[places[k].bottom];
    *rectangles[k].counts += rectangles[k].y.size() + (inside << 32);
  }
}

/// For each rank of one coordinate, the points of a leaf that lie below it, as a bit set.
struct alignas(64) PrefixSets {
  /// Row k has the first k bits.
  static const PrefixSets& of_places() {
    static const std::unique_ptr<const PrefixSets> sets = [] {
      auto made = std::make_unique<PrefixSets>();
      for (std::size_t k = 0; k < kLeaf; ++k) {
        made->below[k + 1] = made->below[k];
        made->below[k + 1][k / 64] |= std::uint64_t{1} << k % 64;
      }
      return made;
    }();
    return *sets;
  }

  void fill(std::span<const Point> points, std::uint32_t Point::* coordinate) {
    std::array<std::uint32_t, kLeaf> place_of_rank{};
    for (std::uint32_t x = 0; x < points.size(); ++x) place_of_rank[points[x].*coordinate] = x;
    const PrefixSets& places = of_places();
    for (std::size_t at = 0; at < kLeafWords; at += kLanes<std::uint64_t>) {
      auto set = splat<std::uint64_t>(0);
      store(set, &below[0][at]);
      for (std::uint32_t rank = 0; rank < points.size(); ++rank) {
        set = hn::Or(set, places.within({place_of_rank[rank], place_of_rank[rank] + 1}, at));
        store(set, &below[rank + 1][at]);
      }
    }
  }

  /// One vector of the set of the points in a range, from the word `at` on.
  HWY_INLINE Vec<std::uint64_t> within(RankRange range, std::size_t at) const {
    return hn::Xor(load(&below[range.first][at]), load(&below[range.last][at]));
  }

  std::array<std::array<std::uint64_t, kLeafWords>, kLeaf + 1> below;
};

/// The near or the far faces of all boxes, by the rank of their templates. Their x rises with it.
struct Side {
  std::uint32_t RankRange::* x;
  std::vector<Face> faces;
};

/// Some consecutive points, and the near and the far faces that lie among them.
struct Node {
  Range points;
  std::array<Range, 2> faces;
};

/// The ranks that some points hold among those of a larger node.
struct Subset {
  Subset(std::span<const Point> points, std::size_t limit)
      : y(limit, [&](auto add) { std::ranges::for_each(points, add, &Point::y); }),
        z(limit, [&](auto add) { std::ranges::for_each(points, add, &Point::z); }) {}

  HWY_INLINE Point ranked(Point point) const {
    return {y.count_below(point.y), z.count_below(point.z)};
  }
  HWY_INLINE Face ranked(const Face& face) const {
    return {y.within(face.y), z.within(face.z), face.counts};
  }

  RankSubset y;
  RankSubset z;
};

class RangeCounter {
 public:
  RangeCounter(const RankedWindow& window, std::size_t m, const std::function<void(Range)>& done)
      : window_(window), done_(done), points_(window.size()) {
    for (std::size_t p = 0; p < window.size(); ++p)
      points_[p] = {window.rank_after(p, m - 1), window.rank_after(p, m)};
    std::vector<Face>& faces = sides_[kNear].faces;
    faces.reserve(window.size());
    for (const Point& point : points_)
      faces.push_back({window.near_rank(point.y), window.near_rank(point.z)});

    const Subset all(points_, window.size() + m);
    for (Point& point : points_) point = all.ranked(point);
    for (Face& face : faces) face = all.ranked(face);
    sides_[kFar].faces = faces;
  }

  std::vector<std::uint64_t> count() {
    const Range all = {0, window_.size()};
    descend({all, {all, all}});
    std::vector<std::uint64_t> counts(window_.size());
    for (std::size_t p = 0; p < counts.size(); ++p)
      counts[p] = sides_[kFar].faces[p].counts - sides_[kNear].faces[p].counts;
    return counts;
  }

 private:
  static constexpr std::size_t kNear = 0;
  static constexpr std::size_t kFar = 1;

  std::span<Point> points_of(const Node& node) {
    return std::span(points_).subspan(node.points.first, node.points.size());
  }

  void descend(const Node& node) {
    if (node.points.size() <= kLeaf) {
      count_in_leaf(node);
      done_(node.points);
      return;
    }
    const std::array<Node, 2> halves = halves_of(node);
    divide(halves[0], halves[1]);
    parallel_for(halves.size(), [&](std::size_t half) HWY_ATTR { descend(halves[half]); });
  }

  std::array<Node, 2> halves_of(const Node& node) const {
    const std::size_t middle = node.points.first + round_up(node.points.size() / 2, kLeaf);
    Node left = node;
    Node right = node;
    left.points.last = right.points.first = middle;
    for (const std::size_t side : {kNear, kFar}) {
      const Range faces = node.faces[side];
      const auto boxes = std::span(window_.near).subspan(faces.first, faces.size());
      const auto beyond = std::ranges::upper_bound(boxes, middle, {}, sides_[side].x);
      left.faces[side].last = right.faces[side].first = faces.first + (beyond - boxes.begin());
    }
    return {left, right};
  }

  /// Counts the left half's points for the right half's faces, and gives each half its own ranks.
  void divide(const Node& left, const Node& right) {
    const Subset subset(points_of(left), left.points.size() + right.points.size());
    for (Point& point : points_of(left)) point = subset.ranked(point);
    for (Point& point : points_of(right)) {
      const Point among_left = subset.ranked(point);
      point = {point.y - among_left.y, point.z - among_left.z};
    }

    // Where both faces of a box lie in the right half, their counts would cancel.
    const Range cancelled = {right.faces[kNear].first, right.faces[kFar].last};
    std::vector<Rectangle> rectangles;
    rectangles.reserve(right.faces[kNear].size() + right.faces[kFar].size());
    for (const std::size_t side : {kNear, kFar}) {
      Face* const faces = sides_[side].faces.data();
      for (std::size_t p = left.faces[side].first; p < left.faces[side].last; ++p)
        faces[p] = subset.ranked(faces[p]);
      for (std::size_t p = right.faces[side].first; p < right.faces[side].last; ++p) {
        Face& face = faces[p];
        const Face among_left = subset.ranked(face);
        face.y = {face.y.first - among_left.y.first, face.y.last - among_left.y.last};
        face.z = {face.z.first - among_left.z.first, face.z.last - among_left.z.last};
        if (p < cancelled.first || p >= cancelled.last)
          rectangles.push_back({among_left.y, among_left.z, &face.counts});
      }
    }
    count_in_plane(points_of(left), rectangles);
  }

  void count_in_leaf(const Node& leaf) {
    const PrefixSets& by_x = PrefixSets::of_places();
    const auto tables = std::make_unique_for_overwrite<std::array<PrefixSets, 2>>();
    auto& [by_y, by_z] = *tables;
    by_y.fill(points_of(leaf), &Point::y);
    by_z.fill(points_of(leaf), &Point::z);
    for (const std::size_t side : {kNear, kFar}) {
      for (std::size_t p = leaf.faces[side].first; p < leaf.faces[side].last; ++p) {
        Face& face = sides_[side].faces[p];
        const std::size_t x = window_.near[p].*sides_[side].x - leaf.points.first;
        auto at_m = splat<std::uint64_t>(0);
        auto at_m1 = at_m;
        for (std::size_t at = 0; at < kLeafWords; at += kLanes<std::uint64_t>) {
          const auto shorter = hn::And(load(&by_x.below[x][at]), by_y.within(face.y, at));
          at_m += hn::PopulationCount(shorter);
          at_m1 += hn::PopulationCount(hn::And(shorter, by_z.within(face.z, at)));
        }
        face.counts += sum_lanes(pack_counts(at_m, at_m1));
      }
    }
  }

  const RankedWindow& window_;
  const std::function<void(Range)>& done_;
  std::vector<Point> points_;
  std::array<Side, 2> sides_ = {{{.x = &RankRange::first}, {.x = &RankRange::last}}};
};

std::vector<std::uint64_t> count_boxes(const RankedWindow& window, std::size_t m,
                                       const std::function<void(Range)>& done) {
  return RangeCounter(window, m, done).count();
}

}  // namespace

}  // namespace shiftbench::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shiftbench::cpu {

HWY_EXPORT(count_boxes);

std::vector<std::uint64_t> count_by_ranges(const RankedWindow& window, std::size_t m,
                                           const std::function<void(Range)>& done) {
  return HWY_DYNAMIC_DISPATCH(count_boxes)(window, m, done);
}

}  // namespace shiftbench::cpu
#endif
