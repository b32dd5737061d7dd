#include "shiftbench/detect/description.hpp"

#include <array>

namespace shiftbench {

std::string_view name_of(ChangeKind kind) {
  constexpr std::array<std::string_view, 5> kNames = {"level", "trend", "variance", "correlation",
                                                      "waveform"};
  return kNames.at(static_cast<std::size_t>(kind));
}

}  // namespace shiftbench
