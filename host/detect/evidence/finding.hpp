// What the default method's searches find, and how their findings are put together.
#pragma once

#include <span>
#include <vector>

#include "shiftbench/detect/description.hpp"
#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {

struct DescribedChange {
  Change change;
  ChangeDescription description;
};

/// In order.
using DescribedChanges = std::vector<DescribedChange>;

/// The changes of several searches. Two of different searches are one if either lies in the other's
/// interval or within `gap` rows of it. The stronger is kept, and gets the columns of both.
DescribedChanges distinct_changes(const std::vector<DescribedChanges>& searches, std::size_t gap);

/// The sum of the costs of the segments between the changes.
double total_cost(const Cost& cost, const Changes& changes);

/// Entry i is the cost of the range with a change i rows after its first, over `unit`. It is
/// infinite where a side is too short for the cost.
std::vector<double> deviances_of_splits(const Cost& cost, RowRange range, double unit = 1);

/// Those of the `allowed` rows that a 95% confidence set spans, by their deviances.
RowRange likely_rows(std::span<const double> deviances, RowRange allowed, std::size_t likeliest);

/// Sorts the columns, and leaves each once.
void tidy_columns(std::vector<std::size_t>& columns);

}  // namespace shiftbench
