#include "shiftbench/core/error.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t best =
          std::min({row[j] + 1, row[j + 1] + 1, diagonal + (letter == b[j] ? 0 : 1)});
      diagonal = std::exchange(row[j + 1], best);
    }
  }
  return row.back();
}

}  // namespace

void refuse_unknown(std::string_view kind, std::string_view name,
                    const std::vector<std::string>& known) {
  if (known.empty()) refuse("unknown {} {}; there are none", kind, in_quotes(name));
  const std::string typed = lowercase(name.substr(0, 100));
  const auto distance = [&](const std::string& other) {
    return edit_distance(typed, lowercase(other));
  };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  const std::string all = known.size() <= 30 ? " Known: " + joined(known, ", ") : "";
  refuse("unknown {} {}; did you mean {}?{}", kind, in_quotes(name), in_quotes(nearest), all);
}

}  // namespace shiftbench
