#include "shiftbench/sweep/config/patterns.hpp"

#include "shiftbench/catalogue/catalogue.hpp"
#include "shiftbench/core/error.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

std::vector<std::string> operators_matching(const std::string& pattern) {
  const std::string prefix = pattern.substr(0, pattern.size() - 1);
  std::vector<std::string> names = names_in(operators());
  std::erase_if(names, [&](const std::string& name) { return !name.starts_with(prefix); });
  if (names.empty()) refuse("axes.operator: no operator matches {}", in_quotes(pattern));
  return names;
}

}  // namespace

void expand_operator_patterns(Json& sweep) {
  if (!sweep.contains("axes") || !sweep["axes"].value("operator", Json()).is_array()) return;
  Json& axis = sweep["axes"]["operator"];
  Json expanded = Json::array();
  for (const Json& value : axis) {
    if (!value.is_string() || !plain_text(value).ends_with('*')) {
      expanded.push_back(value);
      continue;
    }
    for (const std::string& match : operators_matching(plain_text(value))) {
      const Json name = match;
      const bool is_listed =
          std::ranges::count(axis, name) + std::ranges::count(expanded, name) > 0;
      if (!is_listed) expanded.push_back(name);
    }
  }
  axis = std::move(expanded);
}

}  // namespace shiftbench
