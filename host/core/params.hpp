// A parameter is declared once. Validation, `list`, the config schema and the docs' tables all come
// from that declaration.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "shiftbench/api/matrix.hpp"
#include "shiftbench/core/json_fwd.hpp"

namespace shiftbench {

/// The largest magnitude of any sample or parameter; sums of squares stay finite below it.
inline constexpr double kMaxMagnitude = 1e100;

struct Bounds {
  double low = -kMaxMagnitude;
  double high = kMaxMagnitude;
  bool excludes_low = false;
};

inline constexpr Bounds kPositive = {.low = 0, .excludes_low = true};
inline constexpr Bounds kNonNegative = {.low = 0};
/// The most rows of any input.
inline constexpr double kMaxRows = 1e8;

enum class ParamType : std::uint8_t { kInteger, kNumber, kFlag, kChoice, kText, kPath, kColumn };

struct ParamSpec {
  std::string name;
  ParamType type = ParamType::kNumber;
  std::string meaning;
  /// As JSON; empty if the parameter may be left unset.
  std::string default_value;
  Bounds bounds;
  std::vector<std::string> choices;
  /// 1 for a list of values, where one alone also serves; 2 for a list of equally long lists.
  int nesting = 0;
  bool is_required = false;
  /// Another parameter that must be set, or must not be, for this one to apply.
  std::string needed;
  std::string excluded;

  ParamSpec list() const;
  ParamSpec rows() const;
  ParamSpec required() const;
  ParamSpec needs(std::string_view other) const;
  ParamSpec excludes(std::string_view other) const;

  Json default_json() const;
  /// What values it takes, for people: "an integer from 1 to 8".
  std::string describe() const;
};

using ParamSpecs = std::vector<ParamSpec>;

namespace param {

/// Pass as the default of a parameter that may be left unset.
inline constexpr double kUnset = __builtin_nan("");

ParamSpec integer(std::string_view name, double default_value, Bounds bounds,
                  std::string_view meaning);
ParamSpec number(std::string_view name, double default_value, Bounds bounds,
                 std::string_view meaning);
ParamSpec flag(std::string_view name, bool default_value, std::string_view meaning);
/// The first choice is the default.
ParamSpec choice(std::string_view name, std::initializer_list<std::string_view> choices,
                 std::string_view meaning);
/// Has no default.
ParamSpec one_of(std::string_view name, std::vector<std::string> choices, std::string_view meaning);
ParamSpec text(std::string_view name, ParamType type, std::string_view meaning);
/// The folder of the config that the case stands in, unless set.
ParamSpec folder(std::string_view name, std::string_view meaning);
ParamSpec seed(double default_value);

}  // namespace param

/// The specs of `first`, then those of `second` that have new names.
ParamSpecs operator+(ParamSpecs first, const ParamSpecs& second);

/// Checked values, with defaults filled in.
class Params {
 public:
  /// Refuses unknown names, and values of the wrong type or out of range.
  Params(const ParamSpecs& specs, const Json& given);
  /// The same from the text of a JSON object.
  static Params parse(const ParamSpecs& specs, std::string_view given);

  /// A copy with one number changed, unchecked.
  template <class Number>
  Params with(const std::string& name, Number value) const;

  bool has(std::string_view name) const;
  double number(std::string_view name) const;
  std::uint64_t integer(std::string_view name) const;
  bool flag(std::string_view name) const;
  const std::string& text(std::string_view name) const;
  /// These give nothing for an unset parameter.
  std::vector<std::string> texts(std::string_view name) const;
  Matrix numbers(std::string_view name) const;

  /// All values, each in one spelling: 1e3 and 1000 are the same integer.
  const Json& values() const { return *values_; }
  /// The values of those that `specs` names, to hand on to another operator.
  Json values_for(const ParamSpecs& specs) const;
  /// Those that differ from their defaults, sorted by name. Stays the same when a later release
  /// adds a parameter.
  std::string identity(const ParamSpecs& specs) const;

 private:
  std::shared_ptr<const Json> values_;
};

/// One value in its one spelling; refuses what the spec does not allow.
Json checked_value(const ParamSpec& spec, const Json& value);
/// The JSON Schema of a value.
Json schema_of(const ParamSpec& spec);
/// An object with that of each parameter.
Json schemas_of(const ParamSpecs& specs);

}  // namespace shiftbench
