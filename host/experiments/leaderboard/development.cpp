// The series that the default method was developed on. Its scores on them flatter it, so a
// leaderboard reports them apart from the others.
#include <set>

#include "shiftbench/core/json.hpp"
#include "shiftbench/experiments/leaderboard/labelled_series.hpp"

namespace shiftbench {
namespace {

/// Lists of names, by data set.
constexpr std::string_view kDevelopmentSeries =
#include "development_series.json.inc"
    ;

std::set<std::string> development_names() {
  std::set<std::string> names;
  for (const Json& of_one_set : parse_json(kDevelopmentSeries)) {
    for (const Json& name : of_one_set) names.insert(name.get<std::string>());
  }
  return names;
}

}  // namespace

bool is_development_series(const std::string& name) {
  static const std::set<std::string> names = development_names();
  return names.contains(name);
}

}  // namespace shiftbench
