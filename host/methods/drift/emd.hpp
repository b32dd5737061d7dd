// The parameters that the option structs of EMD, the IMF entropies and ETFE share, and EMD of many
// windows as one job.
#pragma once

#include "shiftbench/core/options.hpp"
#include "shiftbench/methods/drift/drift.hpp"
#include "shiftbench/operators/window_options.hpp"

namespace shiftbench {

/// In the order of `Feature`.
inline const std::initializer_list<std::string_view> kFeatureNames = {
    "approximate",          "sample",    "fuzzy",      "permutation",
    "weighted_permutation", "increment", "multiscale", "deviation"};

void declare_sifting(OptionFields& fields, std::size_t& sifts, double& stop_ratio);
void declare_padding(OptionFields& fields, std::size_t& padding);
void declare_imf_window(OptionFields& fields, std::size_t& window);

std::vector<ModeDecomposition> emd_of_windows(std::span<const double> x,
                                              const WindowOptions& windows,
                                              const EmdOptions& options, Engine& engine);

}  // namespace shiftbench
