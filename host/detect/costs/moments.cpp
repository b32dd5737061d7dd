#include "shiftbench/detect/costs/moments.hpp"

#include <algorithm>
#include <cmath>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/statistics.hpp"

namespace shiftbench {
namespace {

/// Fewer rows than this are added about as fast one by one as through the tree.
constexpr std::size_t kLeastMomentBlock = 32;

void append_record(const Moments& moments, std::vector<double>& records) {
  records.insert(records.end(), moments.sums.begin(), moments.sums.end());
  records.insert(records.end(), moments.products.begin(), moments.products.end());
}

}  // namespace

ColumnList column_list_of(MatrixView rows) {
  ColumnList columns(rows.columns);
  for (std::vector<double>& column : columns) column.resize(rows.rows);
  for (std::size_t row = 0; row < rows.rows; ++row) {
    for (std::size_t c = 0; c < rows.columns; ++c) columns[c][row] = rows(row, c);
  }
  return columns;
}

double median_deviation(const std::vector<double>& column) {
  const double centre = median(column);
  std::vector<double> distances;
  for (const double value : column) distances.push_back(std::abs(value - centre));
  return median(std::move(distances));
}

void require_covariance_fits(std::string_view cost, MatrixView series) {
  constexpr std::size_t kMostColumns = 500;
  if (series.columns <= kMostColumns) return;
  refuse("the cost {} works on the covariance of at most {} columns, and x has {}", cost,
         kMostColumns, series.columns);
}

MomentLayout MomentLayout::with_squares(ColumnList features) {
  MomentLayout layout = {std::move(features)};
  for (std::size_t i = 0; i < layout.features.size(); ++i) layout.products.emplace_back(i, i);
  return layout;
}

void MomentLayout::add_triangle(std::size_t first, std::size_t count) {
  for (std::size_t i = first; i < first + count; ++i) {
    for (std::size_t j = first; j <= i; ++j) products.emplace_back(i, j);
  }
}

MomentCost::MomentCost(MomentLayout layout)
    : features_(std::move(layout.features)), products_(std::move(layout.products)) {
  // Where there are many products, longer blocks keep the tree no larger than the features.
  block_rows_ = std::max(kLeastMomentBlock, 2 * record_size() / features_.size());
  Moments moments;
  for (std::size_t level = 0; (block_rows_ << level) <= rows(); ++level) {
    const std::size_t node_rows = block_rows_ << level;
    std::vector<double> records;
    for (std::size_t node = 0; node < rows() / node_rows; ++node) {
      const std::size_t first = node * node_rows;
      restart(moments, first);
      if (level == 0) {
        add_each_row(moments, first, first + node_rows);
      } else {
        add_node(moments, level - 1, 2 * node);
        add_node(moments, level - 1, 2 * node + 1);
      }
      append_record(moments, records);
    }
    levels_.push_back(std::move(records));
  }
}

void MomentCost::restart(Moments& moments, std::size_t origin) const {
  moments.count = 0;
  moments.origins.resize(features_.size());
  for (std::size_t i = 0; i < features_.size(); ++i) moments.origins[i] = features_[i][origin];
  moments.sums.assign(features_.size(), 0);
  moments.products.assign(products_.size(), 0);
  moments.spare_features.resize(features_.size());
  moments.spare_products.resize(products_.size());
}

inline void MomentCost::add_row(Moments& moments, std::size_t row) const {
  double* const values = moments.spare_features.data();
  for (std::size_t i = 0; i < features_.size(); ++i) {
    values[i] = features_[i][row] - moments.origins[i];
    moments.sums[i] += values[i];
  }
  double* product = moments.products.data();
  for (const auto& [i, j] : products_) *product++ += values[i] * values[j];
  ++moments.count;
}

// One sum at a time stays in a register.
void MomentCost::add_each_row(Moments& moments, std::size_t first, std::size_t end) const {
  if (end - first == 1) return add_row(moments, first);
  const auto measured = [&](std::size_t feature) {
    return [values = features_[feature].data(),
            origin = moments.origins[feature]](std::size_t row) { return values[row] - origin; };
  };
  for (std::size_t i = 0; i < features_.size(); ++i) {
    const auto value_at = measured(i);
    double sum = 0;
    for (std::size_t row = first; row < end; ++row) sum += value_at(row);
    moments.sums[i] += sum;
  }
  for (std::size_t k = 0; k < products_.size(); ++k) {
    const auto left_at = measured(products_[k].first);
    const auto right_at = measured(products_[k].second);
    double sum = 0;
    for (std::size_t row = first; row < end; ++row) sum += left_at(row) * right_at(row);
    moments.products[k] += sum;
  }
  moments.count += static_cast<double>(end - first);
}

void MomentCost::add_node(Moments& moments, std::size_t level, std::size_t node) const {
  const std::size_t node_rows = block_rows_ << level;
  const auto count = static_cast<double>(node_rows);
  const double* const sums = &levels_[level][node * record_size()];
  const double* const products = sums + features_.size();
  double* const shifts = moments.spare_features.data();
  for (std::size_t i = 0; i < features_.size(); ++i) {
    shifts[i] = features_[i][node * node_rows] - moments.origins[i];
    moments.sums[i] += sums[i] + count * shifts[i];
  }
  for (std::size_t k = 0; k < products_.size(); ++k) {
    const auto [i, j] = products_[k];
    moments.products[k] +=
        products[k] + shifts[i] * sums[j] + shifts[j] * (sums[i] + count * shifts[i]);
  }
  moments.count += count;
}

void MomentCost::add_rows(Moments& moments, std::size_t first, std::size_t end) const {
  if (end - first >= 2 * block_rows_) {
    std::size_t low = (first + block_rows_ - 1) / block_rows_;
    std::size_t high = end / block_rows_;
    add_each_row(moments, first, low * block_rows_);
    first = high * block_rows_;
    for (std::size_t level = 0; low < high; ++level, low /= 2, high /= 2) {
      if (low % 2 == 1) add_node(moments, level, low++);
      if (high % 2 == 1) add_node(moments, level, --high);
    }
  }
  add_each_row(moments, first, end);
}

std::span<double> MomentCost::scatter_of(Moments& moments) const {
  const double inverse_count = 1 / moments.count;
  for (std::size_t k = 0; k < products_.size(); ++k) {
    const auto [i, j] = products_[k];
    moments.spare_products[k] =
        moments.products[k] - moments.sums[i] * moments.sums[j] * inverse_count;
  }
  return moments.spare_products;
}

double MomentCost::of(std::size_t first, std::size_t end) const {
  double cost = 0;
  of_ends(first, {&end, 1}, {&cost, 1});
  return cost;
}

// Each thread keeps its moments from call to call, since allocating them would take longer than
// summing a short segment.
void MomentCost::of_starts(RowList starts, std::size_t end, std::span<double> costs) const {
  thread_local Moments kept;
  Moments& moments = kept;
  restart(moments, end - 1);
  for (std::size_t i = starts.size(); i-- > 0;) {
    add_rows(moments, starts[i], end);
    costs[i] = of_moments(moments);
    end = starts[i];
  }
}

void MomentCost::of_ends(std::size_t first, RowList ends, std::span<double> costs) const {
  thread_local Moments kept;
  Moments& moments = kept;
  restart(moments, first);
  for (std::size_t i = 0; i < ends.size(); ++i) {
    add_rows(moments, first, ends[i]);
    costs[i] = of_moments(moments);
    first = ends[i];
  }
}

// A run of windows shares the rows from its last start on. Each window is then the sum of a head,
// which is kept from a pass backwards, and a tail that grows forwards.
std::vector<double> MomentCost::of_windows(std::size_t width) const {
  const std::size_t run = std::min(width, 8 * block_rows_);
  std::vector<double> costs(rows() - width + 1);
  std::vector<double> heads;
  Moments tail;
  Moments window;
  for (std::size_t first = 0; first < costs.size(); first += run) {
    const std::size_t last = std::min(first + run, costs.size()) - 1;
    heads.clear();
    restart(window, last);
    for (std::size_t row = last + 1; row-- > first;) {
      add_row(window, row);
      append_record(window, heads);
    }
    window.count = static_cast<double>(width);
    restart(tail, last);
    add_rows(tail, last + 1, first + width);
    for (std::size_t start = first; start <= last; ++start) {
      if (start > first) add_row(tail, start + width - 1);
      const double* head = &heads[(last - start) * record_size()];
      for (std::size_t i = 0; i < tail.sums.size(); ++i) window.sums[i] = *head++ + tail.sums[i];
      for (std::size_t k = 0; k < tail.products.size(); ++k)
        window.products[k] = *head++ + tail.products[k];
      costs[start] = of_moments(window);
    }
  }
  return costs;
}

}  // namespace shiftbench
