#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shiftbench/core/json_fwd.hpp"

namespace shiftbench {

inline constexpr int kMaxJsonDepth = 64;

/// Allows comments. Refuses bad syntax, with its place, and nesting past kMaxJsonDepth.
Json parse_json(std::string_view text);
/// Also refuses a key that stands twice in one object, since one of the two would be lost.
Json parse_strict_json(std::string_view text);
/// Splits KEY=VALUE, where the value is JSON or else a string.
std::pair<std::string, Json> parse_setting(std::string_view setting);

std::string dump_json(const Json& value, int indent = -1);
/// A string as it is, anything else as JSON.
std::string plain_text(const Json& value);

/// Infinities and NaN become the strings "inf", "-inf" and "nan".
Json number_to_json(double value);
Json numbers_to_json(const std::vector<double>& values);
/// The reverse; nothing for any other value.
std::optional<double> number_from_json(const Json& value);

std::vector<std::string> keys_of(const Json& object);

/// Whether `values` has every key of `pattern` with its value, or with one of a list of values.
bool matches(const Json& values, const Json& pattern);

}  // namespace shiftbench
