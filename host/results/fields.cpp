#include "shiftbench/results/fields.hpp"

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

double stored_number(const Json& value, const char* key) {
  const std::optional<double> number = number_from_json(value);
  if (!number)
    refuse("{} holds {}, which is not a number", in_quotes(key), in_quotes(plain_text(value)));
  return *number;
}

}  // namespace

Fields::Fields(const Json& json, std::string_view what) : json_(&json) {
  if (!json.is_object() && !json.is_null()) refuse("{} must be a JSON object", what);
}

void Fields::require(std::initializer_list<const char*> keys) const {
  for (const char* key : keys) {
    if (!has(key)) refuse("'{}' is missing", key);
  }
}

const Json& Fields::operator[](const char* key) const {
  static const Json null;
  const auto found = json_->find(key);
  return found == json_->end() ? null : *found;
}

const Json& Fields::typed(const char* key, Json::value_t type, const Json& empty) const {
  const Json& value = (*this)[key];
  // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): callers pass a static.
  if (value.is_null()) return empty;
  if (value.type() != type) refuse("'{}' must be a JSON {}", key, empty.type_name());
  return value;
}

const Json& Fields::object(const char* key) const {
  static const Json empty = Json::object();
  return typed(key, Json::value_t::object, empty);
}

const Json& Fields::list(const char* key) const {
  static const Json empty = Json::array();
  return typed(key, Json::value_t::array, empty);
}

std::string Fields::text(const char* key) const {
  static const Json empty = "";
  return typed(key, Json::value_t::string, empty).get<std::string>();
}

bool Fields::flag(const char* key) const {
  static const Json empty = false;
  return typed(key, Json::value_t::boolean, empty).get<bool>();
}

double Fields::number(const char* key, double fallback) const {
  return has(key) ? stored_number((*this)[key], key) : fallback;
}

std::size_t Fields::count(const char* key) const {
  const double value = number(key);
  if (std::isnan(value) || value < 0 || value > 0x1p63) refuse("'{}' must be a count", key);
  return static_cast<std::size_t>(value);
}

std::vector<double> Fields::numbers(const char* key) const {
  std::vector<double> values;
  for (const Json& value : list(key)) values.push_back(stored_number(value, key));
  return values;
}

}  // namespace shiftbench
