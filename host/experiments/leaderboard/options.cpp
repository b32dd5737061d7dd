#include "shiftbench/experiments/leaderboard/options.hpp"

#include "shiftbench/detect/method.hpp"

namespace shiftbench {

void LeaderboardOptions::declare(OptionFields& fields) {
  std::vector<std::string> names = method_names();
  for (std::string& name : names) name.insert(0, kMethodPrefix);
  fields.choice("operator", operator_name, names, "the method; its own parameters apply too");
  fields.add("grid", grid, {1e-6, 1e6}, "values of `strictness`; each series then counts its best")
      .needs("operator");
  fields
      .add("per_window", per_window, ParamType::kText,
           "parameters of the method whose values count each series' annotated windows")
      .needs("operator");
  fields.add("time_limit", time_limit, kPositive,
             "seconds for a series, after which the method counts as refusing it");
  fields.add("may_refuse_all", may_refuse_all,
             "whether a method that refuses every series is scored, instead of failing its case");
  fields.add("f1_margin", f1_margin, {0, kMaxRows},
             "rows by which a change may be missed in F1, precision and recall");
  source.declare(fields);
  fields.add("generated", generated, {1, 1000},
             "instead of a folder, so many generated series of each of seven kinds");
  fields.choice("subset", subset, {"all", "development", "unseen"},
                "the series that the default method was developed on, or the others");
}

}  // namespace shiftbench
