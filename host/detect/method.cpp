#include "shiftbench/detect/method.hpp"

#include <algorithm>

namespace shiftbench {

Changes merged(Changes kept, const Changes& more, std::size_t gap) {
  const auto is_apart = [&](const Change& change) {
    const auto nearest = std::ranges::partition_point(
        kept, [&](const Change& other) { return other.index + gap <= change.index; });
    return nearest == kept.end() || nearest->index >= change.index + gap;
  };
  Changes added;
  std::ranges::copy_if(more, std::back_inserter(added), is_apart);
  kept.insert(kept.end(), added.begin(), added.end());
  std::ranges::sort(kept, {}, &Change::index);
  return kept;
}

void MethodOptions::declare(OptionFields& fields) {
  fields.add("false_alarm_rate", false_alarm_rate, {1e-9, 0.1},
             "expected false alarms a sample, for auto and methods with a score or a stream");
  fields.add("strictness", strictness, {1e-6, 1e6}, "multiplies the penalty or the threshold");
}

ParamSpecs with_method_params(ParamSpecs own) { return std::move(own) + specs_of<MethodOptions>(); }

Operator operator_of(const Method& method) {
  const auto run = [find = method.find](Engine& engine, const Inputs& inputs,
                                        const Params& params) {
    std::vector<std::uint64_t> indices;
    std::vector<double> strengths;
    for (const Change& change : find(engine, inputs.x, params).changes) {
      indices.push_back(change.index);
      strengths.push_back(change.strength);
    }
    return Outputs()
        .with("change_points", std::move(indices))
        .with("strengths", std::move(strengths));
  };
  return {.name = std::string(kMethodPrefix) + method.name,
          .summary = method.summary,
          .takes = "a series x, with any number of columns",
          .prints = "change_points, strengths",
          .params = method.params,
          .run = run};
}

}  // namespace shiftbench
