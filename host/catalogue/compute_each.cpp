#include "shiftbench/catalogue/compute_each.hpp"

#include "shiftbench/catalogue/catalogue.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/operators/each.hpp"

namespace shiftbench {

std::vector<Outputs> compute_each(std::string_view name, const Batch& x, const EachOptions& options,
                                  Engine& engine) {
  const Operator& op = find_operator(name);
  Json given = Json::object();
  for (const Setting& setting : options.params)
    given[setting.name] = parse_setting("value=" + setting.value).second;
  return run_each(engine, op, paired(op, x, options.y), {op.params, given});
}

}  // namespace shiftbench
