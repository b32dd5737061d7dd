#include "shiftbench/sweep/config/overrides.hpp"

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/sweep/config/grid.hpp"
#include "shiftbench/sweep/config/patterns.hpp"
#include "shiftbench/sweep/config/schema.hpp"

namespace shiftbench {
namespace {

void set_param(Json& sweep, const std::string& name, const Json& value, bool as_axis) {
  const char* const other = as_axis ? "params" : "axes";
  if (sweep.contains(other)) sweep[other].erase(name);
  sweep.merge_patch({{as_axis ? "axes" : "params", {{name, nullptr}}}});
  if (!value.is_null()) sweep[as_axis ? "axes" : "params"][name] = value;
  if ((as_axis && !value.is_null()) || !sweep.contains("together")) return;
  for (Json& group : sweep["together"])
    group.erase(std::remove(group.begin(), group.end(), name), group.end());
}

/// `place` is "params", "axes", or empty to go by the value.
void set_param_everywhere(Json& sweeps, std::string_view place, const std::string& name,
                          const Json& value) {
  ParamSpecs known;
  for (Json& sweep : sweeps) {
    const ParamSpecs specs = all_params(sweep);
    known = std::move(known) + specs;
    const auto spec = std::ranges::find(specs, name, &ParamSpec::name);
    if (spec == specs.end()) continue;
    const bool varies = value.is_object() || (value.is_array() && spec->nesting == 0);
    set_param(sweep, name, value, place.empty() ? varies : place == "axes");
  }
  find_named(known, "parameter", name);
}

void set_key_everywhere(Json& sweeps, std::string_view path, Json value) {
  if (path == "backends" && value.is_string()) value = Json::array({value});
  if (std::ranges::count(path, '.') > 8) refuse("there is no such key");
  for (std::size_t dot = 0; dot != std::string_view::npos; path = path.substr(0, dot)) {
    dot = path.rfind('.');
    value = {{std::string(path.substr(dot + 1)), std::move(value)}};
  }
  if (value.contains("include")) refuse("'include' can only be set in the config");
  if (value.contains("name") && sweeps.size() > 1)
    refuse("the sweeps of a suite cannot share a name");
  for (Json& sweep : sweeps) {
    sweep.merge_patch(value);
    if (!sweep.contains("experiment") || !sweep.contains("name"))
      refuse("that key cannot be removed");
  }
}

}  // namespace

void apply_setting(Json& sweeps, std::string_view setting) {
  const auto [key, value] = parse_setting(setting);
  const std::size_t dot = key.find('.');
  const std::string head = key.substr(0, dot);
  if (dot != std::string::npos && (head == "params" || head == "axes") && key.rfind('.') == dot) {
    set_param_everywhere(sweeps, head, key.substr(dot + 1), value);
  } else if (dot != std::string::npos || structure_schema()["properties"].contains(key)) {
    set_key_everywhere(sweeps, key, value);
  } else {
    set_param_everywhere(sweeps, "", key, value);
  }
  for (Json& sweep : sweeps) {
    check_structure(sweep);
    expand_operator_patterns(sweep);
  }
}

}  // namespace shiftbench
