#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "shiftbench/api/matrix.hpp"

namespace shiftbench {

using Field =
    std::variant<double, std::uint64_t, std::vector<double>, std::vector<std::uint64_t>, Matrix>;

/// An operator's named results, in the order they are printed.
struct Outputs {
  std::vector<std::pair<std::string, Field>> fields;

  Outputs&& with(std::string name, Field value) && {
    fields.emplace_back(std::move(name), std::move(value));
    return std::move(*this);
  }

  /// The field of this name and type, or null.
  template <class T>
  const T* find(std::string_view name) const {
    for (const auto& [key, value] : fields) {
      if (key == name) return std::get_if<T>(&value);
    }
    return nullptr;
  }

  /// The same, where it must exist.
  template <class T>
  const T& get(std::string_view name) const {
    const T* const found = find<T>(name);
    if (found == nullptr) throw std::out_of_range("there is no output " + std::string(name));
    return *found;
  }
};

}  // namespace shiftbench
