// Bottom-up segmentation, after Keogh, Chu, Hart and Pazzani (2001), "An Online Algorithm for
// Segmenting Time Series". The series is halved until no part can hold two segments. Then the
// change that gains least between its neighbours is removed, again and again. The changes form a
// linked list, and wait in a heap by their gain.
#include <queue>

#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {
namespace {

/// Adds the first rows of the parts that halving leaves of a range.
void add_halved_starts(RowRange range, std::size_t shortest, std::vector<std::size_t>& starts) {
  if (range.size() < 2 * shortest) return starts.push_back(range.first);
  const std::size_t middle = range.first + range.size() / 2;
  add_halved_starts({range.first, middle}, shortest, starts);
  add_halved_starts({middle, range.end}, shortest, starts);
}

/// Segments, each known by its place in the first partition. An empty one ends the list.
class MergingSegments {
 public:
  MergingSegments(const Cost& cost, RowList starts) : cost_(cost), changes_(starts.size() - 1) {
    for (std::size_t i = 0; i < starts.size(); ++i) {
      const std::size_t end = i + 1 < starts.size() ? starts[i + 1] : cost.rows();
      segments_.push_back(
          {.first = starts[i], .previous = i - 1, .next = i + 1, .cost = cost.of(starts[i], end)});
    }
    segments_.push_back({.first = cost.rows()});
    for (std::size_t i = 1; i < starts.size(); ++i) weigh(i);
  }

  std::size_t changes() const { return changes_; }

  /// There must be a change.
  double least_gain() {
    while (is_stale(waiting_.top())) waiting_.pop();
    return waiting_.top().first;
  }

  /// After `least_gain`.
  void remove_weakest() {
    Segment& gone = segments_[waiting_.top().second];
    waiting_.pop();
    gone.is_merged = true;
    segments_[gone.previous].cost = gone.joined_cost;
    segments_[gone.previous].next = gone.next;
    segments_[gone.next].previous = gone.previous;
    --changes_;
    if (gone.previous > 0) weigh(gone.previous);
    if (gone.next + 1 < segments_.size()) weigh(gone.next);
  }

  Changes remaining(double penalty) const {
    Changes changes;
    for (std::size_t i = segments_[0].next; i + 1 < segments_.size(); i = segments_[i].next)
      changes.push_back({segments_[i].first, segments_[i].gain / penalty});
    return changes;
  }

 private:
  struct Segment {
    std::size_t first = 0;
    std::size_t previous = 0;
    std::size_t next = 0;
    double cost = 0;
    /// Of this segment and the one before it as one, and what the change between them gains.
    double joined_cost = 0;
    double gain = 0;
    bool is_merged = false;
  };
  /// A gain, and the segment that had it.
  using Entry = std::pair<double, std::size_t>;

  bool is_stale(Entry entry) const {
    const Segment& segment = segments_[entry.second];
    return segment.is_merged || segment.gain != entry.first;
  }

  void weigh(std::size_t i) {
    Segment& segment = segments_[i];
    const Segment& previous = segments_[segment.previous];
    segment.joined_cost = cost_.of_joined(
        previous.first, segment.first, segments_[segment.next].first, previous.cost, segment.cost);
    segment.gain = segment.joined_cost - (previous.cost + segment.cost);
    waiting_.emplace(segment.gain, i);
  }

  const Cost& cost_;
  std::size_t changes_;
  std::vector<Segment> segments_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> waiting_;
};

}  // namespace

Changes bottom_up_changes(const Cost& cost, const SearchRule& rule) {
  require_room_for_changes(cost, rule);
  const std::size_t shortest = shortest_segment(cost, rule);
  if (cost.rows() < 2 * shortest) return {};
  std::vector<std::size_t> starts;
  add_halved_starts({0, cost.rows()}, shortest, starts);
  MergingSegments segments(cost, starts);
  while (segments.changes() > 0) {
    check_in_at_step(rule, segments.changes());
    if (takes_change(rule, segments.changes() - 1, segments.least_gain() / rule.penalty)) break;
    segments.remove_weakest();
  }
  return segments.remaining(rule.penalty);
}

}  // namespace shiftbench
