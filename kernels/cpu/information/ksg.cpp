// The neighbour counts of the first estimator of mutual information by Kraskov, Stögbauer and
// Grassberger (2004). For each row it finds the distance to the k-th nearest other row in the joint
// space, by the maximum norm, and counts the rows that are strictly closer in x alone and in y
// alone.
//
// The searches use a k-d tree. Threads share the rows in the tree's order, so that consecutive
// searches visit the same nodes. The tree is our own, since libraries such as nanoflann prune by
// adding distances over the axes, which this norm does not do, and cannot count a whole box at
// once.
#include <array>
#include <bit>
#include <memory>
#include <numeric>

#include "shiftbench/cpu/kernels.hpp"
#include "shiftbench/cpu/support/buffer.hpp"
#include "shiftbench/cpu/support/parallel.hpp"

namespace shiftbench::cpu {
namespace {

constexpr std::size_t kRowsPerTask = 512;

/// A k-d tree with a bounding box for each node. Rounding keeps differences in order, so a box
/// bounds the computed distances exactly.
class BoxTree {
 public:
  explicit BoxTree(MatrixView points)
      : width_(points.columns),
        order_(points.rows),
        points_(points.rows * width_),
        boxes_(2 * std::bit_ceil(ceil_div(points.rows, kLeafSize)) * width_,
               {HUGE_VAL, -HUGE_VAL}) {
    std::iota(order_.begin(), order_.end(), 0U);
    build(points, root());
  }

  /// Rows in an order in which neighbours are close together.
  const std::vector<std::uint32_t>& order() const { return order_; }

  /// `nearest` is a max-heap of the least distances so far.
  void search(const double* query, std::span<double> nearest) const {
    search(query, nearest, root());
  }
  std::uint32_t count_closer(const double* query, double radius) const {
    return count_closer(query, radius, root());
  }

 private:
  static constexpr std::size_t kLeafSize = 16;

  struct Node {
    std::size_t number;
    std::size_t first;
    std::size_t last;

    bool is_leaf() const { return last - first <= kLeafSize; }
    Node left() const { return {2 * number, first, (first + last) / 2}; }
    Node right() const { return {2 * number + 1, (first + last) / 2, last}; }
  };

  Node root() const { return {1, 0, order_.size()}; }

  void build(MatrixView points, Node node) {
    const std::span box = std::span(boxes_).subspan(node.number * width_, width_);
    const std::span rows = std::span(order_).subspan(node.first, node.last - node.first);
    for (std::size_t c = 0; c < width_; ++c) {
      Extent extent = box[c];
      for (const std::uint32_t row : rows)
        extent = {std::min(extent.low, points(row, c)), std::max(extent.high, points(row, c))};
      box[c] = extent;
    }
    if (node.is_leaf()) {
      double* out = points_.data() + node.first * width_;
      for (const std::uint32_t row : rows)
        out = std::copy_n(points.slice(row, 1).data, width_, out);
      return;
    }
    const std::size_t axis =
        std::ranges::max_element(box, {}, [](Extent e) { return e.high - e.low; }) - box.begin();
    std::ranges::nth_element(rows, rows.begin() + std::ssize(rows) / 2, {},
                             [&](std::uint32_t row) { return points(row, axis); });
    if (rows.size() > kRowsPerTask) {
      const std::array halves = {node.left(), node.right()};
      return parallel_for(halves.size(), [&](std::size_t i) { build(points, halves[i]); });
    }
    build(points, node.left());
    build(points, node.right());
  }

  double distance(const double* query, std::size_t place) const {
    double largest = 0;
    for (std::size_t c = 0; c < width_; ++c)
      largest = std::max(largest, std::abs(query[c] - points_[place * width_ + c]));
    return largest;
  }

  struct Extent {
    double low;
    double high;
  };

  /// The least and greatest distance of any point in the node's box.
  Extent reach(const double* query, Node node) const {
    Extent bounds = {0, 0};
    for (std::size_t c = 0; c < width_; ++c) {
      const Extent side = boxes_[node.number * width_ + c];
      bounds = {std::max({bounds.low, side.low - query[c], query[c] - side.high}),
                std::max({bounds.high, side.high - query[c], query[c] - side.low})};
    }
    return bounds;
  }

  void search(const double* query, std::span<double> nearest, Node node) const {
    if (node.is_leaf()) {
      for (std::size_t place = node.first; place < node.last; ++place) {
        const double found = distance(query, place);
        if (found >= nearest.front()) continue;
        std::ranges::pop_heap(nearest);
        nearest.back() = found;
        std::ranges::push_heap(nearest);
      }
      return;
    }
    std::pair near(reach(query, node.left()).low, node.left());
    std::pair far(reach(query, node.right()).low, node.right());
    if (far.first < near.first) std::swap(near, far);
    if (near.first < nearest.front()) search(query, nearest, near.second);
    if (far.first < nearest.front()) search(query, nearest, far.second);
  }

  std::uint32_t count_closer(const double* query, double radius, Node node) const {
    const Extent bounds = reach(query, node);
    if (bounds.low >= radius) return 0;
    if (bounds.high < radius) return node.last - node.first;
    if (!node.is_leaf())
      return count_closer(query, radius, node.left()) + count_closer(query, radius, node.right());
    std::uint32_t count = 0;
    for (std::size_t place = node.first; place < node.last; ++place)
      count += distance(query, place) < radius ? 1 : 0;
    return count;
  }

  std::size_t width_;
  std::vector<std::uint32_t> order_;
  std::vector<double> points_;
  std::vector<Extent> boxes_;
};

/// Counts within one variable: in a sorted list if it has one column, else in a tree.
class Marginal {
 public:
  explicit Marginal(MatrixView points) : points_(points) {
    if (points.columns > 1) {
      tree_ = std::make_unique<BoxTree>(points);
      return;
    }
    sorted_.assign(points.data, points.data + points.rows);
    vector_sort(sorted_.data(), sorted_.size(), hwy::SortAscending());
  }

  std::uint32_t others_closer(std::size_t row, double radius) const {
    if (radius == 0) return 0;
    const double* const query = points_.slice(row, 1).data;
    if (tree_ != nullptr) return tree_->count_closer(query, radius) - 1;
    // Two binary searches in step, without branches.
    const double* low = sorted_.data();
    const double* high = low;
    for (std::size_t count = sorted_.size(); count > 1; count -= count / 2) {
      low += *query - low[count / 2] >= radius ? count / 2 : 0;
      high += high[count / 2] - *query < radius ? count / 2 : 0;
    }
    // `high` is the last value within the radius, and `low` the last below it or else the first.
    return high - low - (*query - *low >= radius ? 1 : 0);
  }

 private:
  MatrixView points_;
  std::vector<double> sorted_;
  std::unique_ptr<BoxTree> tree_;
};

Matrix side_by_side(MatrixView x, MatrixView y) {
  Matrix joint(std::vector<double>(x.rows * (x.columns + y.columns)), x.columns + y.columns);
  double* out = joint.values.data();
  for (std::size_t row = 0; row < x.rows; ++row) {
    for (std::size_t column = 0; column < x.columns; ++column) *out++ = x(row, column);
    for (std::size_t column = 0; column < y.columns; ++column) *out++ = y(row, column);
  }
  return joint;
}

}  // namespace

Items<NeighbourJob> neighbour_counts(const NeighbourJob& job, Call& call) {
  Matrix joint;
  std::unique_ptr<BoxTree> tree;
  std::unique_ptr<Marginal> x;
  std::unique_ptr<Marginal> y;
  const auto build_tree = [&] {
    joint = side_by_side(job.x, job.y);
    tree = std::make_unique<BoxTree>(joint.view());
  };
  const std::function<void()> preparations[] = {build_tree,
                                                [&] { x = std::make_unique<Marginal>(job.x); },
                                                [&] { y = std::make_unique<Marginal>(job.y); }};
  parallel_for(std::size(preparations), [&](std::size_t i) { preparations[i](); });
  const MatrixView points = joint.view();
  Items<NeighbourJob> counts(job.items());
  parallel_for(ceil_div(counts.size(), kRowsPerTask), [&](std::size_t task) {
    const std::size_t first = task * kRowsPerTask;
    const auto rows =
        std::span(tree->order()).subspan(first, std::min(kRowsPerTask, counts.size() - first));
    // The row is its own nearest neighbour, so the k-th other row is the last of k + 1.
    std::vector<double> nearest(job.k + 1);
    for (const std::uint32_t row : rows) {
      std::ranges::fill(nearest, HUGE_VAL);
      tree->search(points.slice(row, 1).data, nearest);
      counts[row] = {x->others_closer(row, nearest.front()),
                     y->others_closer(row, nearest.front())};
    }
    call.advance(rows.size());
  });
  return counts;
}

}  // namespace shiftbench::cpu
