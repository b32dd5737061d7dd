// The steps between the public `detect` or `Watcher` and a Method, for the front ends and
// experiments that take one of them themselves.
#pragma once

#include "shiftbench/detect/detect.hpp"
#include "shiftbench/detect/method.hpp"

namespace shiftbench {

/// The members of a JSON object.
std::vector<Setting> settings_in(const Json& object);

/// The checked parameters of the method that `options` name.
Params params_of(const DetectOptions& options);

/// The arrays "kinds", "changed_columns", "intervals" and "p_values".
Json descriptions_json(const Detection& detection);
std::vector<std::string> names_of_columns(const Detection& detection,
                                          const ChangeDescription& description);

/// Gives each change its time stamp and its line, where the table has those.
void locate_changes(const Table& table, const Recording& recording, Detection& detection);

/// What every `detect` comes down to. The method need not be in the table.
Detection detect(const Recording& recording, const Method& method, const Params& params,
                 Engine& engine);

/// Refuses a method that needs the whole series.
std::unique_ptr<ChangeStream> live_stream_of(const Method& method, const Params& params,
                                             std::size_t columns);

}  // namespace shiftbench
