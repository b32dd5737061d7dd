// Grows the trees of a random forest (Breiman, 2001) on weighted rows, for the scenario-based
// forest of Botsch and Nossek (2007), "Feature Selection for Change Detection in Multivariate
// Time-Series". A node takes the cut with the greatest gain in Gini impurity among a random draw of
// the features.
//
// Threads share the trees. Each column is sorted once for all of them, and a bootstrap sample is
// only a weight for each row. A node puts its rows in order by marking their ranks in a bit set.
// With two classes, cut_bounds.hpp first rules out most of the rows.
#include <array>
#include <bit>
#include <numeric>

#include "shiftbench/common/forest_draws.hpp"
#include "shiftbench/cpu/forest/cut_bounds.hpp"
#include "shiftbench/cpu/forest/partition.hpp"
#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

namespace shiftbench::cpu {
namespace {

/// The rows up to rank `lower` go left. `upper` is the next rank that the node has.
struct Cut {
  /// The sum over both sides of their squared class weights over their weight.
  double score = -1;
  std::uint32_t feature = 0;
  std::uint32_t lower = 0;
  std::uint32_t upper = 0;
};

/// Weights by class. Two classes, the usual case, stay in registers. 0 stands for any number.
template <std::size_t kClasses>
using Weights =
    std::conditional_t<kClasses == 0, std::vector<double>, std::array<double, kClasses>>;

template <std::size_t kClasses>
class TreeGrower {
 public:
  TreeGrower(const TreeJob& job, const std::vector<SortedColumn>& columns)
      : job_(job),
        columns_(columns),
        samples_(job.rows.rows),
        rows_(job.rows.rows),
        ranks_(job.rows.rows),
        partitioner_(job.rows.rows),
        marks_(ceil_div(job.rows.rows, 64)),
        features_(columns.size()) {
    if constexpr (kClasses == 0) zeros_.resize(job.classes);
  }

  Tree grow(std::size_t number) {
    Tree tree;
    std::vector<Rows> rows_of = {fill_bag(number)};
    std::size_t depth = 0;
    std::size_t level_end = 1;
    for (std::size_t node = 0; node < rows_of.size(); ++node) {
      if (node == level_end) {
        ++depth;
        level_end = rows_of.size();
      }
      const Rows rows = rows_of[node];
      weigh(rows);
      const auto heaviest = std::ranges::max_element(totals_);
      const bool is_pure = *heaviest == total_;
      const bool may_split = !is_pure && job_.may_fork_at(depth);
      if (!may_split || !find_cuts(rows, number, node)) {
        tree.nodes.push_back({.next = static_cast<std::uint32_t>(heaviest - totals_.begin())});
        continue;
      }
      // The first cut that ties with the best wins.
      const double least_score = leaders_.back().score - TreeJob::kGainTie * total_;
      const Cut cut = *std::ranges::lower_bound(leaders_, least_score, {}, &Cut::score);
      if (node == 0) tree.root_gain = gain_of(cut);
      tree.nodes.push_back({threshold_of(cut), static_cast<std::int32_t>(cut.feature),
                            static_cast<std::uint32_t>(rows_of.size())});
      const std::uint32_t* const rank_of = columns_[cut.feature].rank_of.data();
      const std::size_t left = partitioner_.partition(
          rows, [=](std::uint32_t row) { return rank_of[row] <= cut.lower; });
      rows_of.insert(rows_of.end(), {rows.first(left), rows.subspan(left)});
    }
    return tree;
  }

 private:
  /// Two classes share a word; otherwise the label is looked up.
  using Sample = std::conditional_t<kClasses == 2, PackedWeights, double>;
  /// Sorting this many rows is quicker than bounding their cuts.
  static constexpr std::size_t kFewRows = 32;

  /// Returns the rows that have some weight.
  Rows fill_bag(std::size_t tree) {
    std::iota(rows_.begin(), rows_.end(), 0U);
    return partitioner_.select(rows_, rows_.data(), [&](std::uint32_t row) {
      const std::uint64_t weight = std::uint64_t{job_.weights[row]} * job_.bags.draws(tree, row);
      if constexpr (kClasses == 2) {
        samples_[row] = {weight, job_.labels[row]};
      } else {
        samples_[row] = static_cast<double>(weight);
      }
      return weight > 0;
    });
  }

  void add(Weights<kClasses>& weights, std::uint32_t row) const {
    if constexpr (kClasses == 2) {
      const TwoWeights own = samples_[row].unpacked();
      weights = {weights[0] + own[0], weights[1] + own[1]};
    } else {
      weights[job_.labels[row]] += samples_[row];
    }
  }

  void weigh(std::span<const std::uint32_t> rows) {
    if constexpr (kClasses == 2) {
      PackedWeights sum;
      for (const std::uint32_t row : rows) sum += samples_[row];
      totals_ = sum.unpacked();
    } else {
      totals_ = zeros_;
      for (const std::uint32_t row : rows) add(totals_, row);
    }
    total_ = std::accumulate(totals_.begin(), totals_.end(), 0.0);
  }

  /// Leaves each cut that beat all before it in `leaders_`. The winner of a near tie is among them.
  bool find_cuts(std::span<const std::uint32_t> rows, std::size_t tree, std::size_t node) {
    leaders_.assign(1, {});
    std::iota(features_.begin(), features_.end(), 0U);
    const auto draw = [&](std::uint32_t i) {
      draw_feature(job_.seed, tree, node, i, features_.data(), features_.size());
    };
    for (std::uint32_t i = 0; i < job_.tried; ++i) draw(i);
    std::ranges::sort(std::span(features_).first(job_.tried));
    scan_drawn(rows, std::span(features_).first(job_.tried));
    // While all the drawn features are constant in the node, further ones are drawn singly.
    for (std::uint32_t i = job_.tried; i < features_.size() && leaders_.size() == 1; ++i) {
      draw(i);
      scan_whole(rows, features_[i]);
    }
    return leaders_.size() > 1;
  }

  void scan_drawn(std::span<const std::uint32_t> rows, std::span<const std::uint32_t> features) {
    if constexpr (kClasses == 2) {
      if (rows.size() > kFewRows) {
        bounds_.measure(rows, samples_, columns_, features);
        for (std::size_t i = 0; i < features.size(); ++i)
          scan_stretch(rows, features[i], bounds_.promising(i, 2 * TreeJob::kGainTie * total_));
        return;
      }
    }
    for (const std::uint32_t feature : features) scan_whole(rows, feature);
  }

  void scan_whole(std::span<const std::uint32_t> rows, std::uint32_t feature) {
    scan(feature, sorted_ranks(rows, columns_[feature]), zeros_);
  }

  void scan_stretch(std::span<const std::uint32_t> rows, std::uint32_t feature,
                    const CutBounds::Stretch& stretch) {
    if (stretch.empty()) return;
    const std::uint8_t* const bin_of = columns_[feature].bin_of.data();
    const unsigned first = stretch.first_bin;
    const unsigned width = stretch.last_bin - first;
    const Rows inside = partitioner_.select(
        rows, ranks_.data(), [=](std::uint32_t row) { return bin_of[row] - first <= width; });
    scan(feature, sorted_ranks(inside, columns_[feature]), stretch.before);
  }

  /// `rows` may be the start of `ranks_`.
  std::span<const std::uint32_t> sorted_ranks(std::span<const std::uint32_t> rows,
                                              const SortedColumn& column) {
    const std::span ranks = std::span(ranks_).first(rows.size());
    std::uint32_t least = UINT32_MAX;
    std::uint32_t most = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::uint32_t rank = column.rank_of[rows[i]];
      ranks[i] = rank;
      least = std::min(least, rank);
      most = std::max(most, rank);
    }
    // Where the ranks lie far apart, sorting them is quicker than reading the bit set.
    constexpr std::size_t kMostWordsPerRow = 8;
    if (kMostWordsPerRow * rows.size() < (most - least) / 64) {
      std::ranges::sort(ranks);
      return ranks;
    }
    std::uint64_t* const marks = marks_.data();
    for (const std::uint32_t rank : ranks) marks[rank / 64] |= std::uint64_t{1} << rank % 64;
    std::uint32_t* out = ranks.data();
    for (std::uint32_t word = least / 64; word <= most / 64; ++word) {
      std::uint64_t bits = marks[word];
      marks[word] = 0;
      for (; bits != 0; bits &= bits - 1) *out++ = 64 * word + std::countr_zero(bits);
    }
    return ranks;
  }

  /// `left` starts as the weights of the node's rows before these.
  void scan(std::uint32_t feature, std::span<const std::uint32_t> ranks, Weights<kClasses> left) {
    const SortedColumn::Entry* const entries = columns_[feature].entries.data();
    const Weights<kClasses> totals = totals_;
    const double total = total_;
    double best = leaders_.back().score;
    for (std::size_t i = 0; i + 1 < ranks.size(); ++i) {
      add(left, entries[ranks[i]].row);
      double left_weight = left[0];
      double left_squares = left[0] * left[0];
      double right_squares = (totals[0] - left[0]) * (totals[0] - left[0]);
      for (std::size_t k = 1; k < left.size(); ++k) {
        left_weight += left[k];
        left_squares += left[k] * left[k];
        right_squares += (totals[k] - left[k]) * (totals[k] - left[k]);
      }
      // Compared without a division, which only a new leader needs.
      const double numerator = left_squares * (total - left_weight) + right_squares * left_weight;
      const double denominator = left_weight * (total - left_weight);
      if (numerator <= best * denominator || entries[ranks[i]].level == entries[ranks[i + 1]].level)
        continue;
      const double score = numerator / denominator;
      // Leaders that this cut beats clearly can no longer win.
      if (score - best > TreeJob::kGainTie * total) leaders_.resize(1);
      best = std::max(score, best);
      leaders_.push_back({best, feature, ranks[i], ranks[i + 1]});
    }
  }

  /// The node's Gini impurity less the weighted mean of its children's.
  double gain_of(const Cut& cut) const {
    const double squares = std::inner_product(totals_.begin(), totals_.end(), totals_.begin(), 0.0);
    return (cut.score - squares / total_) / total_;
  }

  double threshold_of(const Cut& cut) const {
    const auto value = [&](std::uint32_t rank) {
      return job_.rows(columns_[cut.feature].entries[rank].row, cut.feature);
    };
    const double middle = (value(cut.lower) + value(cut.upper)) / 2;
    return middle < value(cut.upper) ? middle : value(cut.lower);
  }

  const TreeJob& job_;
  const std::vector<SortedColumn>& columns_;
  Weights<kClasses> zeros_{};
  Weights<kClasses> totals_{};
  double total_ = 0;
  std::vector<Sample> samples_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::uint32_t> ranks_;
  Partitioner partitioner_;
  std::vector<std::uint64_t> marks_;
  std::vector<std::uint32_t> features_;
  std::vector<Cut> leaders_;
  CutBounds bounds_;
};

template <std::size_t kClasses>
Items<TreeJob> grow_all(const TreeJob& job, const std::vector<SortedColumn>& columns, Call& call) {
  return fill_items(job, call, grain_of(job), [&](const TreeJob&, Range range, Tree* out) {
    TreeGrower<kClasses> grower(job, columns);
    for (std::size_t tree = range.first; tree < range.last; ++tree) *out++ = grower.grow(tree);
  });
}

/// The greatest total weight of any tree's rows.
double heaviest_bag(const TreeJob& job) {
  std::vector<double> weights(job.bags.groups);
  for (std::size_t row = 0; row < job.rows.rows; ++row)
    weights[job.bags.group_of_row[row]] += job.weights[row];
  double heaviest = 0;
  for (std::size_t first = 0; first < job.bags.counts.size(); first += weights.size()) {
    heaviest = std::max(
        heaviest, std::inner_product(weights.begin(), weights.end(), &job.bags.counts[first], 0.0));
  }
  return heaviest;
}

}  // namespace

Items<TreeJob> grow_trees(const TreeJob& job, Call& call) {
  std::vector<SortedColumn> columns(job.rows.columns);
  parallel_for(columns.size(), [&](std::size_t column) { columns[column].sort(job.rows, column); });
  const bool can_pack = job.classes == 2 && heaviest_bag(job) < PackedWeights::kLimit;
  return can_pack ? grow_all<2>(job, columns, call) : grow_all<0>(job, columns, call);
}

}  // namespace shiftbench::cpu
