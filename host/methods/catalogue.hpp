// Every operator's declaration. operator.cpp puts them in the table.
#pragma once

#include "shiftbench/methods/operator.hpp"

namespace shiftbench::catalogue {

Operator elm_mi();
Operator elm_mi_score();
Operator approximate_entropy();
Operator sample_entropy();
Operator fuzzy_entropy();
Operator permutation_entropy();
Operator weighted_permutation_entropy();
Operator increment_entropy();
Operator multiscale_entropy();
Operator adaptive_filter();
Operator learning_entropy();
Operator elbnd();
Operator extreme_seeking_entropy();
Operator gpd_fit();
Operator roc();

}  // namespace shiftbench::catalogue
