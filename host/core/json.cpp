#include "shiftbench/core/json.hpp"

#include <set>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

// Ahead of parsing, because copying or printing a deeper value would overflow the stack.
void check_depth(std::string_view text) {
  int depth = 0;
  const auto skip_to = [&](std::size_t from, std::string_view end) {
    return std::min(text.find(end, from), text.size());
  };
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"') {
      for (++i; i < text.size() && text[i] != '"'; ++i) i += text[i] == '\\' ? 1 : 0;
    } else if (c == '/') {
      i = text.substr(i).starts_with("/*") ? skip_to(i + 2, "*/") + 1 : skip_to(i, "\n");
    } else if (c == ']' || c == '}') {
      --depth;
    } else if ((c == '[' || c == '{') && ++depth > kMaxJsonDepth) {
      refuse("JSON nested more than {} deep", kMaxJsonDepth);
    }
  }
}

Json parse_with(std::string_view text, const Json::parser_callback_t& callback) {
  check_depth(text);
  try {
    return Json::parse(text.begin(), text.end(), callback, true, true);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    refuse("bad JSON: {}", printable(message.substr(message.find(']') + 2, 300)));
  }
}

Json json_or_string(std::string_view text) {
  try {
    // A path such as 1//2 would otherwise end in a comment.
    const bool is_scalar =
        !text.starts_with('[') && !text.starts_with('{') && !text.starts_with('"');
    return is_scalar && text.find('/') != std::string_view::npos ? Json(text) : parse_json(text);
  } catch (const InputError&) {
    return text;
  }
}

}  // namespace

Json parse_json(std::string_view text) { return parse_with(text, nullptr); }

Json parse_strict_json(std::string_view text) {
  constexpr std::size_t kMaxKeys = 10'000;
  std::vector<std::set<std::string>> open_objects;
  return parse_with(text, [&](int /*depth*/, Json::parse_event_t event, const Json& value) {
    if (event == Json::parse_event_t::object_start) open_objects.emplace_back();
    if (event == Json::parse_event_t::object_end) open_objects.pop_back();
    if (event != Json::parse_event_t::key) return true;
    if (!open_objects.back().insert(value.get<std::string>()).second) {
      refuse("the key {} stands twice in one object", in_quotes(value.get<std::string>()));
    }
    if (open_objects.back().size() > kMaxKeys) refuse("an object has more than {} keys", kMaxKeys);
    return true;
  });
}

std::pair<std::string, Json> parse_setting(std::string_view setting) {
  const std::size_t equals = setting.find('=');
  if (equals == std::string_view::npos || equals == 0)
    refuse("--set takes KEY=VALUE, not {}", in_quotes(setting));
  return {std::string(trimmed(setting.substr(0, equals))),
          json_or_string(setting.substr(equals + 1))};
}

std::string dump_json(const Json& value, int indent) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

std::string plain_text(const Json& value) {
  if (value.is_number_float()) return fmt::format("{}", value.get<double>());
  return value.is_string() ? value.get<std::string>() : dump_json(value);
}

Json number_to_json(double value) {
  if (std::isfinite(value)) return value;
  if (std::isnan(value)) return "nan";
  return value > 0 ? "inf" : "-inf";
}

Json numbers_to_json(const std::vector<double>& values) {
  Json list = Json::array();
  for (const double value : values) list.push_back(number_to_json(value));
  return list;
}

std::optional<double> number_from_json(const Json& value) {
  if (value.is_number()) return value.get<double>();
  if (value == "nan") return NAN;
  if (value == "inf") return HUGE_VAL;
  if (value == "-inf") return -HUGE_VAL;
  return std::nullopt;
}

std::vector<std::string> keys_of(const Json& object) {
  std::vector<std::string> keys;
  for (const auto& entry : object.items()) keys.push_back(entry.key());
  return keys;
}

bool matches(const Json& values, const Json& pattern) {
  for (auto wanted = pattern.begin(); wanted != pattern.end(); ++wanted) {
    Json value = values.value(wanted.key(), Json());
    // A parameter that takes a list stores one value as a list of one.
    if (value.is_array() && value.size() == 1 && value != *wanted) value = Json(value.front());
    const bool is_listed = wanted->is_array() && std::ranges::count(*wanted, value) > 0;
    if (value != *wanted && !is_listed) return false;
  }
  return true;
}

}  // namespace shiftbench
