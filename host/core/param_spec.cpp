#include <algorithm>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/json.hpp"
#include "shiftbench/core/params.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

template <class Field, class Value>
ParamSpec with(ParamSpec spec, Field ParamSpec::* field, Value value) {
  spec.*field = std::move(value);
  return spec;
}

std::string describe_bounds(Bounds bounds) {
  const bool has_high = bounds.high < 1e19;
  if (bounds.low == -kMaxMagnitude) return "";
  if (bounds.excludes_low) {
    return fmt::format(" above {}", bounds.low) +
           (has_high ? fmt::format(" and up to {}", bounds.high) : "");
  }
  return fmt::format(" from {}", bounds.low) + (has_high ? fmt::format(" to {}", bounds.high) : "");
}

std::string describe_one(const ParamSpec& spec) {
  switch (spec.type) {
    case ParamType::kInteger:
      return "an integer" + describe_bounds(spec.bounds);
    case ParamType::kNumber:
      return "a number" + describe_bounds(spec.bounds);
    case ParamType::kFlag:
      return "true or false";
    case ParamType::kChoice:
      return "one of " + joined(spec.choices, ", ");
    case ParamType::kColumn:
      return "a column's name or number";
    case ParamType::kPath:
      return "a path";
    default:
      return "text";
  }
}

Json schema_of_one(const ParamSpec& spec) {
  if (spec.type == ParamType::kChoice) return {{"enum", spec.choices}};
  if (spec.type == ParamType::kFlag) return {{"type", "boolean"}};
  if (spec.type == ParamType::kColumn) return {{"type", {"string", "integer"}}};
  if (spec.type != ParamType::kInteger && spec.type != ParamType::kNumber)
    return {{"type", "string"}};
  return {{"type", spec.type == ParamType::kInteger ? "integer" : "number"},
          {spec.bounds.excludes_low ? "exclusiveMinimum" : "minimum", spec.bounds.low},
          {"maximum", spec.bounds.high}};
}

}  // namespace

ParamSpec ParamSpec::list() const { return with(*this, &ParamSpec::nesting, 1); }
ParamSpec ParamSpec::rows() const { return with(*this, &ParamSpec::nesting, 2); }
ParamSpec ParamSpec::required() const { return with(*this, &ParamSpec::is_required, true); }
ParamSpec ParamSpec::needs(std::string_view other) const {
  return with(*this, &ParamSpec::needed, other);
}
ParamSpec ParamSpec::excludes(std::string_view other) const {
  return with(*this, &ParamSpec::excluded, other);
}

std::string ParamSpec::describe() const {
  if (nesting == 0) return describe_one(*this);
  return (nesting == 1 ? "a list, each " : "a list of equally long lists, each entry ") +
         describe_one(*this);
}

Json schema_of(const ParamSpec& spec) {
  const auto list_of = [](const Json& item) { return Json{{"type", "array"}, {"items", item}}; };
  Json schema = schema_of_one(spec);
  if (spec.nesting == 1) schema = {{"anyOf", {schema, list_of(schema)}}};
  if (spec.nesting == 2) schema = list_of(list_of(schema));
  schema["description"] = spec.meaning;
  if (!spec.default_value.empty()) schema["default"] = spec.default_json();
  return schema;
}

Json schemas_of(const ParamSpecs& specs) {
  Json schemas = Json::object();
  for (const ParamSpec& spec : specs) schemas[spec.name] = schema_of(spec);
  return schemas;
}

ParamSpecs operator+(ParamSpecs first, const ParamSpecs& second) {
  for (const ParamSpec& spec : second) {
    if (std::ranges::find(first, spec.name, &ParamSpec::name) == first.end()) first.push_back(spec);
  }
  return first;
}

namespace param {

ParamSpec text(std::string_view name, ParamType type, std::string_view meaning) {
  return {.name = std::string(name), .type = type, .meaning = std::string(meaning)};
}

ParamSpec number(std::string_view name, double default_value, Bounds bounds,
                 std::string_view meaning) {
  ParamSpec spec = text(name, ParamType::kNumber, meaning);
  spec.bounds = bounds;
  if (!std::isnan(default_value)) spec.default_value = fmt::format("{}", default_value);
  return spec;
}

ParamSpec integer(std::string_view name, double default_value, Bounds bounds,
                  std::string_view meaning) {
  return with(number(name, default_value, bounds, meaning), &ParamSpec::type, ParamType::kInteger);
}

ParamSpec flag(std::string_view name, bool default_value, std::string_view meaning) {
  return with(text(name, ParamType::kFlag, meaning), &ParamSpec::default_value,
              default_value ? "true" : "false");
}

ParamSpec one_of(std::string_view name, std::vector<std::string> choices,
                 std::string_view meaning) {
  ParamSpec spec = text(name, ParamType::kChoice, meaning);
  spec.choices = std::move(choices);
  return spec;
}

ParamSpec choice(std::string_view name, std::initializer_list<std::string_view> choices,
                 std::string_view meaning) {
  return with(one_of(name, {choices.begin(), choices.end()}, meaning), &ParamSpec::default_value,
              fmt::format("\"{}\"", *choices.begin()));
}

ParamSpec folder(std::string_view name, std::string_view meaning) {
  return with(text(name, ParamType::kPath, meaning), &ParamSpec::default_value, R"(".")");
}

ParamSpec seed(double default_value) {
  return integer("seed", default_value, {0, 0x1p64}, "key of the random draws");
}

}  // namespace param
}  // namespace shiftbench
