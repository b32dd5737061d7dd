#include "shiftbench/detect/evidence/finding.hpp"

#include <algorithm>
#include <map>

#include "shiftbench/detect/background/line_cost.hpp"

namespace shiftbench {
namespace {

struct FoundBy {
  DescribedChange found;
  std::size_t search = 0;
};

std::size_t rows_between(const DescribedChange& one, const DescribedChange& other) {
  const auto [early, late] = std::minmax(one.change.index, other.change.index);
  return late - early;
}

bool is_in_interval(const DescribedChange& one, const DescribedChange& other) {
  return other.description.earliest <= one.change.index &&
         one.change.index <= other.description.latest;
}

/// The nearest kept change, if that is the same as the new one.
FoundBy* same_change(std::map<std::size_t, FoundBy>& kept, const FoundBy& next, std::size_t gap) {
  if (kept.empty()) return nullptr;
  auto nearest = kept.lower_bound(next.found.change.index);
  if (nearest == kept.end()) --nearest;
  if (nearest != kept.begin() && rows_between(std::prev(nearest)->second.found, next.found) <
                                     rows_between(nearest->second.found, next.found))
    --nearest;
  FoundBy& other = nearest->second;
  if (other.search == next.search) return nullptr;
  const bool is_near = rows_between(other.found, next.found) <= gap ||
                       is_in_interval(other.found, next.found) ||
                       is_in_interval(next.found, other.found);
  return is_near ? &other : nullptr;
}

}  // namespace

DescribedChanges distinct_changes(const std::vector<DescribedChanges>& searches, std::size_t gap) {
  std::multimap<double, FoundBy, std::greater<>> strongest_first;
  for (std::size_t search = 0; search < searches.size(); ++search) {
    for (const DescribedChange& found : searches[search])
      strongest_first.emplace(found.change.strength, FoundBy{found, search});
  }
  std::map<std::size_t, FoundBy> kept;
  for (const auto& [strength, next] : strongest_first) {
    FoundBy* const same = same_change(kept, next, gap);
    if (same == nullptr) {
      kept.emplace(next.found.change.index, next);
      continue;
    }
    ChangeDescription& description = same->found.description;
    std::ranges::copy(next.found.description.columns, std::back_inserter(description.columns));
    tidy_columns(description.columns);
    description.p_value = std::min(description.p_value, next.found.description.p_value);
  }
  DescribedChanges changes;
  changes.reserve(kept.size());
  for (auto& [row, entry] : kept) changes.push_back(std::move(entry.found));
  return changes;
}

double total_cost(const Cost& cost, const Changes& changes) {
  double total = 0;
  for (std::size_t i = 0; i <= changes.size(); ++i)
    total += cost.of(segment_start(changes, i), segment_end(changes, i, cost.rows()));
  return total;
}

std::vector<double> deviances_of_splits(const Cost& cost, RowRange range, double unit) {
  std::vector<double> deviances(range.size(), HUGE_VAL);
  for (std::size_t row = range.first + cost.least_rows(); row + cost.least_rows() <= range.end;
       ++row)
    deviances[row - range.first] = (cost.of(range.first, row) + cost.of(row, range.end)) / unit;
  return deviances;
}

RowRange likely_rows(std::span<const double> deviances, RowRange allowed, std::size_t likeliest) {
  /// Siegmund (1988), "Confidence Sets in Change-point Problems": -2 ln(1 - sqrt(0.95)).
  constexpr double kBound = 7.35;
  const auto is_unlikely = [&](std::size_t row) {
    return deviances[row] > deviances[likeliest] + kBound;
  };
  while (is_unlikely(allowed.first)) ++allowed.first;
  while (is_unlikely(allowed.end - 1)) --allowed.end;
  return allowed;
}

void tidy_columns(std::vector<std::size_t>& columns) {
  std::ranges::sort(columns);
  columns.erase(std::ranges::unique(columns).begin(), columns.end());
}

}  // namespace shiftbench
