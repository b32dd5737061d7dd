#pragma once

#include <string>
#include <vector>

#include "shiftbench/core/json.hpp"

namespace shiftbench {

/// Typed reading of a stored JSON object, which a user may have edited. A key that is absent or
/// null gives an empty value; one of the wrong type is refused by name.
class Fields {
 public:
  /// Refuses anything but an object or null. `json` must outlive it.
  Fields(const Json& json, std::string_view what);

  bool has(const char* key) const { return !(*this)[key].is_null(); }
  void require(std::initializer_list<const char*> keys) const;

  const Json& operator[](const char* key) const;
  const Json& object(const char* key) const;
  const Json& list(const char* key) const;
  std::string text(const char* key) const;
  bool flag(const char* key) const;
  double number(const char* key, double fallback = 0) const;
  std::size_t count(const char* key) const;
  std::vector<double> numbers(const char* key) const;

 private:
  const Json& typed(const char* key, Json::value_t type, const Json& empty) const;

  const Json* json_;
};

}  // namespace shiftbench
