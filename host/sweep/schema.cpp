#include "shiftbench/sweep/schema.hpp"

#include "shiftbench/core/json.hpp"
#include "shiftbench/experiments/experiment.hpp"
#include "shiftbench/methods/operator.hpp"

namespace shiftbench {
namespace {

constexpr std::string_view kStructure =
#include "structure.schema.json.inc"
    ;

Json where_key_is(const char* key, const std::string& value) {
  return {{"required", {key}}, {"properties", {{key, {{"const", value}}}}}};
}

Json params_schema(const ParamSpecs& specs) {
  Json properties = Json::object();
  for (const ParamSpec& spec : specs) properties[spec.name] = schema_of(spec);
  return {{"properties", std::move(properties)}};
}

Json experiment_schema(const Experiment& experiment) {
  Json params = params_schema(experiment.params);
  if (experiment.takes_operator) {
    for (const Operator& op : operators()) {
      params["allOf"].push_back(
          {{"if", where_key_is("operator", op.name)}, {"then", params_schema(op.params)}});
    }
  } else {
    params["additionalProperties"] = false;
  }
  return {{"if", where_key_is("experiment", experiment.name)},
          {"then", {{"properties", {{"params", params}}}}}};
}

}  // namespace

const Json& structure_schema() {
  static const Json schema = parse_json(kStructure);
  return schema;
}

Json full_schema() {
  Json schema = structure_schema();
  schema["properties"]["include"]["items"] = {{"anyOf", {{{"type", "string"}}, {{"$ref", "#"}}}}};
  for (const Experiment& experiment : experiments()) {
    schema["properties"]["experiment"]["enum"].push_back(experiment.name);
    schema["allOf"].push_back(experiment_schema(experiment));
  }
  return schema;
}

}  // namespace shiftbench
