// Growing trees. Each column is sorted once for all of them; a node then puts its rows in order by
// marking their ranks in a bit set.
#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "shiftbench/common/forest_draws.hpp"
#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/parallel.hpp"

namespace shiftbench::cpu {
namespace {

struct SortedColumn {
  struct Entry {
    std::uint32_t row;
    /// The first rank with this value.
    std::uint32_t level;
  };

  void sort(MatrixView rows, std::size_t column) {
    std::vector<std::pair<double, std::uint32_t>> pairs;
    for (std::uint32_t row = 0; row < rows.rows; ++row) pairs.emplace_back(rows(row, column), row);
    std::ranges::sort(pairs, {}, [](const auto& pair) { return pair.first; });
    rank_of.resize(rows.rows);
    for (std::uint32_t rank = 0; rank < rows.rows; ++rank) {
      const bool repeats = rank > 0 && pairs[rank].first == pairs[rank - 1].first;
      entries.push_back({pairs[rank].second, repeats ? entries.back().level : rank});
      rank_of[pairs[rank].second] = rank;
    }
  }

  std::vector<Entry> entries;
  std::vector<std::uint32_t> rank_of;
};

/// The rows up to rank `lower` go left; `upper` is the node's next.
struct Cut {
  /// The sum over both sides of their squared class weights over their weight.
  double score = -1;
  std::uint32_t feature = 0;
  std::uint32_t lower = 0;
  std::uint32_t upper = 0;
};

/// Weights by class. Two classes, the usual case, stay in registers.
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
        ranks_(job.rows.rows),
        marks_(ceil_div(job.rows.rows, 64)),
        features_(columns.size()) {
    if constexpr (kClasses == 0) zeros_.resize(job.classes);
  }

  Tree grow(std::size_t number) {
    rows_.clear();
    for (std::uint32_t row = 0; row < job_.rows.rows; ++row) {
      const double weight = static_cast<double>(job_.weights[row]) * job_.bags.draws(number, row);
      samples_[row] =
          job_.labels[row] == 0 || kClasses == 0 ? Sample{weight, 0} : Sample{0, weight};
      if (weight > 0) rows_.push_back(row);
    }
    Tree tree;
    std::vector<std::span<std::uint32_t>> rows_of = {rows_};
    for (std::size_t node = 0; node < rows_of.size(); ++node) {
      const std::span<std::uint32_t> rows = rows_of[node];
      weigh(rows);
      const auto heaviest = std::ranges::max_element(totals_);
      if (*heaviest == total_ || (job_.root_only && node > 0) || !find_cuts(rows, number, node)) {
        tree.nodes.push_back({.next = static_cast<std::uint32_t>(heaviest - totals_.begin())});
        continue;
      }
      const Cut cut = *std::ranges::lower_bound(
          records_, records_.back().score - TreeJob::kGainTie * total_, {}, &Cut::score);
      if (node == 0)
        tree.root_gain =
            (cut.score -
             std::inner_product(totals_.begin(), totals_.end(), totals_.begin(), 0.0) / total_) /
            total_;
      tree.nodes.push_back({threshold_of(cut), static_cast<std::int32_t>(cut.feature),
                            static_cast<std::uint32_t>(rows_of.size())});
      const std::size_t left = partition(rows, cut);
      rows_of.insert(rows_of.end(), {rows.first(left), rows.subspan(left)});
    }
    return tree;
  }

 private:
  /// With two classes, a row's weight in each; otherwise its weight comes first.
  using Sample = std::array<double, 2>;

  void add(Weights<kClasses>& weights, std::uint32_t row) const {
    if constexpr (kClasses == 0) {
      weights[job_.labels[row]] += samples_[row][0];
    } else {
      weights = {weights[0] + samples_[row][0], weights[1] + samples_[row][1]};
    }
  }

  void weigh(std::span<const std::uint32_t> rows) {
    Weights<kClasses> totals = zeros_;
    for (const std::uint32_t row : rows) add(totals, row);
    totals_ = totals;
    total_ = std::accumulate(totals.begin(), totals.end(), 0.0);
  }

  /// Leaves each cut that beat all before it in `records_`. The winner of a near tie is among them.
  bool find_cuts(std::span<const std::uint32_t> rows, std::size_t tree, std::size_t node) {
    records_.assign(1, {});
    std::iota(features_.begin(), features_.end(), 0U);
    const auto draw = [&](std::uint32_t i) {
      draw_feature(job_.seed, tree, node, i, features_.data(), features_.size());
    };
    for (std::uint32_t i = 0; i < job_.tried; ++i) draw(i);
    std::ranges::sort(std::span(features_).first(job_.tried));
    for (std::uint32_t i = 0; i < features_.size() && (i < job_.tried || records_.size() == 1);
         ++i) {
      if (i >= job_.tried) draw(i);
      scan(features_[i], sorted_ranks(rows, columns_[features_[i]]));
    }
    return records_.size() > 1;
  }

  std::span<const std::uint32_t> sorted_ranks(std::span<const std::uint32_t> rows,
                                              const SortedColumn& column) {
    const std::span ranks = std::span(ranks_).first(rows.size());
    // A few rows are sorted sooner than the bit set is read.
    if (8 * rows.size() < marks_.size()) {
      std::ranges::transform(rows, ranks.begin(),
                             [&](std::uint32_t row) { return column.rank_of[row]; });
      std::ranges::sort(ranks);
      return ranks;
    }
    std::uint64_t* const marks = marks_.data();
    for (const std::uint32_t row : rows)
      marks[column.rank_of[row] / 64] |= std::uint64_t{1} << column.rank_of[row] % 64;
    std::uint32_t* out = ranks.data();
    for (std::uint32_t word = 0, words = marks_.size(); word < words; ++word) {
      for (std::uint64_t bits = std::exchange(marks[word], 0); bits != 0; bits &= bits - 1)
        *out++ = 64 * word + std::countr_zero(bits);
    }
    return ranks;
  }

  void scan(std::uint32_t feature, std::span<const std::uint32_t> ranks) {
    const SortedColumn::Entry* const entries = columns_[feature].entries.data();
    const Weights<kClasses> totals = totals_;
    const double total = total_;
    Weights<kClasses> left = zeros_;
    double best = records_.back().score;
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
      // Compared without a division, which only a new record needs.
      const double numerator = left_squares * (total - left_weight) + right_squares * left_weight;
      const double denominator = left_weight * (total - left_weight);
      if (numerator <= best * denominator || entries[ranks[i]].level == entries[ranks[i + 1]].level)
        continue;
      const double score = numerator / denominator;
      // Records that this one beats clearly can no longer win.
      if (score - best > TreeJob::kGainTie * total) records_.resize(1);
      records_.push_back({best = std::max(score, best), feature, ranks[i], ranks[i + 1]});
    }
  }

  double threshold_of(const Cut& cut) const {
    const auto value = [&](std::uint32_t rank) {
      return job_.rows(columns_[cut.feature].entries[rank].row, cut.feature);
    };
    const double middle = (value(cut.lower) + value(cut.upper)) / 2;
    return middle < value(cut.upper) ? middle : value(cut.lower);
  }

  /// Keeps each side in the order of the rows. Returns how many go left.
  std::size_t partition(std::span<std::uint32_t> rows, const Cut& cut) {
    const std::uint32_t* const rank_of = columns_[cut.feature].rank_of.data();
    std::size_t left = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::uint32_t row = ranks_[i - left] = rows[left] = rows[i];
      left += rank_of[row] <= cut.lower ? 1 : 0;
    }
    std::copy_n(ranks_.begin(), rows.size() - left, &rows[left]);
    return left;
  }

  const TreeJob& job_;
  const std::vector<SortedColumn>& columns_;
  Weights<kClasses> zeros_{};
  Weights<kClasses> totals_{};
  double total_ = 0;
  std::vector<Sample> samples_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::uint32_t> ranks_;
  std::vector<std::uint64_t> marks_;
  std::vector<std::uint32_t> features_;
  std::vector<Cut> records_;
};

template <std::size_t kClasses>
Items<TreeJob> grow_all(const TreeJob& job, const std::vector<SortedColumn>& columns, Call& call) {
  return fill_items(job, call, grain_of(job), [&](const TreeJob&, Range range, Tree* out) {
    TreeGrower<kClasses> grower(job, columns);
    for (std::size_t tree = range.first; tree < range.last; ++tree) *out++ = grower.grow(tree);
  });
}

}  // namespace

Items<TreeJob> grow_trees(const TreeJob& job, Call& call) {
  std::vector<SortedColumn> columns(job.rows.columns);
  parallel_for(columns.size(), [&](std::size_t column) { columns[column].sort(job.rows, column); });
  return job.classes == 2 ? grow_all<2>(job, columns, call) : grow_all<0>(job, columns, call);
}

}  // namespace shiftbench::cpu
