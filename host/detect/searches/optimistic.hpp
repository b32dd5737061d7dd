// A search in linear time, for a cost that takes constant time. Each seeded interval offers one
// candidate, and the exact search chooses among the candidates. An interval's candidate is found by
// the optimistic search of Kovács, Li, Haubner, Munk and Bühlmann (2024), "Optimistic Search:
// Change Point Estimation for Large-scale Data via Adaptive Logarithmic Queries": a few splits are
// tried, and then ever nearer ones around the best.
#pragma once

#include "shiftbench/detect/searches/search.hpp"

namespace shiftbench {

/// The rule must not ask for `n_changes`. No two parts of a range may together cost less than
/// `least_cost`, which lets most short ranges go unsplit.
Changes optimistic_changes(const Cost& cost, const SearchRule& rule, double least_cost = 0);

}  // namespace shiftbench
