// Functional pruning (FPOP), after Maidstone, Hocking, Rigaill and Fearnhead (2017), "On Optimal
// Multiple Changepoint Algorithms for Large Data". As a function of the last segment's mean, the
// cost of each start is a parabola. A new row adds the same to all of them, so a start that is
// nowhere the lowest never will be. We keep their lower envelope, which has about 2 ln n pieces on
// noise. With a given number of changes it is built once for each, as in Rigaill's (2015) pruned
// dynamic programme.
//
// For a shortest segment of m rows, the envelope lags m rows behind the end. Every start in it is
// then allowed, and those m rows are added only to find the best. So the pruning stays exact.
//
// A new start nearly always takes just the two tails of the envelope, and the best start nearly
// always stays the best. One pass over the pieces proves both, without a root, a division or a
// branch. Only where it cannot do we cut or compare every piece.
#include "shiftbench/detect/searches/functional.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace shiftbench {
namespace {

/// The mean and the squared error of a window's rows. The mean is measured from one of them.
struct WindowFit {
  double count;
  double origin;
  double mean;
  double error;
};

/// Fits one window after another without subtracting a row that leaves, which might be an outlier.
/// A window is a head before an anchor row, kept from a pass backwards, and a tail that grows.
class SlidingFit {
 public:
  SlidingFit(std::span<const double> column, std::size_t width)
      : column_(column), heads_(width), width_(static_cast<double>(width)) {}

  /// `first` must rise by 1 from call to call.
  WindowFit at(std::size_t first) {
    const std::size_t last = first + heads_.size() - 1;
    if (heads_left_ == 0) {
      origin_ = column_[last];
      tail_ = {};
      for (std::size_t i = 1; i < heads_.size(); ++i)
        heads_[i] = heads_[i - 1].with(column_[last - i] - origin_);
      heads_left_ = heads_.size();
    }
    tail_ = tail_.with(column_[last] - origin_);
    const Sums& head = heads_[--heads_left_];
    const double sum = head.values + tail_.values;
    const double mean = sum / width_;
    return {width_, origin_, mean, head.squares + tail_.squares - sum * mean};
  }

 private:
  struct Sums {
    double values = 0;
    double squares = 0;

    Sums with(double value) const { return {values + value, squares + value * value}; }
  };

  std::span<const double> column_;
  std::vector<Sums> heads_;
  double width_;
  std::size_t heads_left_ = 0;
  double origin_ = 0;
  Sums tail_;
};

/// A start's parabola, on an interval of means where it is the lowest. The interval and the sums
/// are measured from `origin`, which is the start's own value.
struct EnvelopePiece {
  double origin = 0;
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  /// The cost before the start, plus the squares of its rows.
  double squares = 0;
  double sum = 0;
  double count = 0;
  std::size_t start = 0;

  void add(double value) {
    const double measured = value - origin;
    squares += measured * measured;
    sum += measured;
    count += 1;
  }

  double cost_at(double mean) const { return squares + mean * (count * mean - 2 * sum); }
  bool holds_vertex() const { return (count * low - sum) * (count * high - sum) < 0; }
  bool reaches(double cost) const { return sum * sum >= count * (squares - cost); }

  /// The least cost if `window` follows its rows, without the window's own error.
  double least_with(WindowFit window) const {
    const double mean = window.origin - origin + window.mean;
    const double total = sum + window.count * mean;
    return squares + window.count * mean * mean - total * total / (count + window.count);
  }

  /// The means at which the parabola is at `level`. They are equal if it stays above.
  std::pair<double, double> roots(double level) const {
    const double root = std::sqrt(std::max(sum * sum + count * (level - squares), 0.0));
    const double inverse_count = 1 / count;
    return {(sum - root) * inverse_count, (sum + root) * inverse_count};
  }

  /// One of `other`'s means, measured as this piece's are.
  double from(const EnvelopePiece& other, double mean) const {
    return other.origin - origin + mean;
  }
};

struct BestStart {
  double cost;
  std::size_t start;
};

/// The pieces lie in order of their means in the middle of a buffer, so that both ends can move.
class Envelope {
 public:
  explicit Envelope(const EnvelopePiece& only) : pieces_{only} {}

  /// Compares all starts, if `window` follows the envelope's rows. The earliest wins a tie.
  BestStart best_with(WindowFit window) {
    BestStart best = {HUGE_VAL, 0};
    for (std::size_t i = first_; i <= last_; ++i) {
      const double cost = pieces_[i].least_with(window);
      if (std::tie(cost, pieces_[i].start) >= std::tie(best.cost, best.start)) continue;
      best = {cost, pieces_[i].start};
      winner_ = i;
    }
    return {best.cost + window.error, best.start};
  }

  /// Adds a row. Then `fresh`, which has no rows yet, gets all means at which the envelope is above
  /// its cost, if that is finite. Gives what `best_with` would.
  BestStart advance(double value, const EnvelopePiece& fresh, WindowFit window) {
    const double level = fresh.squares;
    winner_ = std::clamp(winner_, first_, last_);
    EnvelopePiece winner = pieces_[winner_];
    winner.add(value);
    const double bound = winner.least_with(window);

    // Bit i is about the piece first_ + i. The window can only add to a piece's least cost.
    std::uint64_t high_ends_below = 0;
    std::uint64_t vertices = 0;
    std::uint64_t rivals = 0;
    for (std::size_t i = last_ + 1; i-- > first_;) {
      EnvelopePiece& piece = pieces_[i];
      piece.add(value);
      high_ends_below = 2 * high_ends_below + std::uint64_t{piece.cost_at(piece.high) <= level};
      vertices = 2 * vertices + std::uint64_t{piece.holds_vertex()};
      rivals = 2 * rivals + std::uint64_t{piece.reaches(bound)};
    }
    if (level == HUGE_VAL) return best_with(window);

    const bool fits_bits = last_ - first_ + 1 < std::numeric_limits<std::uint64_t>::digits;
    const bool is_unrivalled =
        fits_bits && level > bound && rivals == std::uint64_t{1} << (winner_ - first_);
    if (!fits_bits || !admit_at_tails(fresh, high_ends_below, vertices)) {
      admit_anywhere(fresh);
      return best_with(window);
    }
    return is_unrivalled ? BestStart{bound + window.error, winner.start} : best_with(window);
  }

  void lower_by(double cost) {
    for (std::size_t i = first_; i <= last_; ++i) pieces_[i].squares -= cost;
  }

 private:
  /// Does nothing, and says so, unless the envelope is below the fresh cost on a single interval. A
  /// piece is above it throughout if both of its ends are, and its vertex lies outside.
  bool admit_at_tails(const EnvelopePiece& fresh, std::uint64_t high_ends_below,
                      std::uint64_t vertices) {
    if (high_ends_below == 0) return false;
    const int dropped = std::countr_zero(high_ends_below);
    const std::uint64_t run = high_ends_below >> dropped;
    const std::uint64_t kept = high_ends_below | (high_ends_below << 1);
    if ((run & (run + 1)) != 0 || (vertices & ~kept) != 0) return false;
    const std::size_t first = first_ + dropped;
    const std::size_t last = first + std::bit_width(run);
    if (first == 0 || last + 1 >= pieces_.size()) return false;

    const double level = fresh.squares;
    EnvelopePiece& lowest = pieces_[first];
    lowest.low = std::max(lowest.low, lowest.roots(level).first);
    first_ = first - 1;
    pieces_[first_] = fresh;
    pieces_[first_].high = fresh.from(lowest, lowest.low);

    EnvelopePiece& highest = pieces_[last];
    highest.high = std::min(highest.high, highest.roots(level).second);
    last_ = last + 1;
    pieces_[last_] = fresh;
    pieces_[last_].low = fresh.from(highest, highest.high);
    return true;
  }

  void admit_anywhere(const EnvelopePiece& fresh) {
    /// The free places at either end of the buffer.
    constexpr std::size_t kMargin = 8;
    spare_.resize(kMargin);
    EnvelopePiece gap = fresh;
    bool is_in_gap = true;
    for (std::size_t i = first_; i <= last_; ++i) {
      EnvelopePiece piece = pieces_[i];
      const auto [low, high] = piece.roots(fresh.squares);
      is_in_gap = is_in_gap || low > piece.low;
      const bool is_cut_above = high < piece.high;
      piece.low = std::max(piece.low, low);
      piece.high = std::min(piece.high, high);
      if (!(piece.low < piece.high)) {
        is_in_gap = is_in_gap || is_cut_above;
        continue;
      }
      gap.high = fresh.from(piece, piece.low);
      if (is_in_gap) spare_.push_back(gap);
      spare_.push_back(piece);
      gap.low = fresh.from(piece, piece.high);
      is_in_gap = is_cut_above;
    }
    gap.high = HUGE_VAL;
    spare_.push_back(gap);
    first_ = kMargin;
    last_ = spare_.size() - 1;
    spare_.resize(spare_.size() + kMargin);
    pieces_.swap(spare_);
  }

  std::vector<EnvelopePiece> pieces_;
  std::vector<EnvelopePiece> spare_;
  std::size_t first_ = 0;
  std::size_t last_ = 0;
  std::size_t winner_ = 0;
};

/// Rows are fewer than 2^32, and there is one of these for each row and each count of changes.
using LastStarts = std::vector<std::uint32_t>;

/// For each end, finds the start s >= `first` with the least before[s] plus squared error. That sum
/// plus `penalty` goes to after[end]. With a penalty, `before` and `after` are the same list. An
/// infinite before[s] forbids s, which must not be `first`.
LastStarts best_last_starts(std::span<const double> column, const SearchRule& rule,
                            std::size_t first, std::span<const double> before,
                            std::span<double> after) {
  const std::size_t shortest = std::max<std::size_t>(rule.min_segment, 1);
  const auto piece_at = [&](std::size_t start) {
    return EnvelopePiece{.origin = column[start], .squares = before[start], .start = start};
  };
  const double penalty = rule.n_changes ? 0 : rule.penalty;
  const double most_cost = rule.n_changes ? HUGE_VAL : kPenaltiesBeforeRebasing * rule.penalty;
  LastStarts last_starts(column.size() + 1);
  SlidingFit windows(column, shortest);
  Envelope envelope(piece_at(first));
  for (std::size_t start = first, end = first + shortest; end <= column.size(); ++start, ++end) {
    check_in_at_step(rule, start);
    const WindowFit window = windows.at(start);
    BestStart best = start == first ? envelope.best_with(window)
                                    : envelope.advance(column[start - 1], piece_at(start), window);
    if (std::abs(best.cost) > most_cost) {
      envelope.lower_by(best.cost);
      for (std::size_t row = start + 1; row < end; ++row) after[row] -= best.cost;
      best.cost = 0;
    }
    after[end] = best.cost + penalty;
    last_starts[end] = static_cast<std::uint32_t>(best.start);
  }
  return last_starts;
}

}  // namespace

Changes functionally_pruned_changes(std::span<const double> column, const SearchRule& rule) {
  std::vector<double> least(column.size() + 1, HUGE_VAL);
  least[0] = 0;
  Changes changes;
  if (rule.n_changes) {
    std::vector<LastStarts> layers;
    for (std::size_t k = 0; k <= *rule.n_changes; ++k) {
      const auto first = std::ranges::find_if(least, [](double cost) { return cost < HUGE_VAL; });
      std::vector<double> next(least.size(), HUGE_VAL);
      layers.push_back(best_last_starts(column, rule, first - least.begin(), least, next));
      least = std::move(next);
    }
    for (std::size_t k = *rule.n_changes, end = column.size(); k > 0; end = layers[k--][end])
      changes.push_back({layers[k][end]});
  } else {
    const LastStarts last_starts = best_last_starts(column, rule, 0, least, least);
    for (std::size_t start = last_starts.back(); start > 0; start = last_starts[start])
      changes.push_back({start});
  }
  std::ranges::reverse(changes);
  return changes;
}

}  // namespace shiftbench
