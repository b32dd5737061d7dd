// The file that an experiment reads: the user's own, or one of a public data set.
#pragma once

#include "shiftbench/core/params.hpp"
#include "shiftbench/data/inputs.hpp"
#include "shiftbench/experiments/workspace.hpp"

namespace shiftbench {

/// `file` and `dataset`.
ParamSpecs source_params();

/// Whichever of the two is set.
const std::string& source_path(const Params& params);
/// The file at a path of the same kind.
const Table& source_table(const Params& params, Workspace& workspace, const std::string& path);
/// The paths of a folder's files that end so, in order. Refuses a folder without any.
std::vector<std::string> source_files(const Params& params, const Workspace& workspace,
                                      const std::string& folder, std::string_view ending);
/// The columns that `column` and `against` choose.
Inputs source_inputs(const Params& params, Workspace& workspace, NeedsY needs_y);

}  // namespace shiftbench
