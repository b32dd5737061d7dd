#include "shiftbench/core/error.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

/// Swapping two neighbours is one edit, as it is one slip of the fingers.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector edits(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(edits[0].begin(), edits[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    edits[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      edits[i][j] = std::min({edits[i - 1][j] + 1, edits[i][j - 1] + 1,
                              edits[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        edits[i][j] = std::min(edits[i][j], edits[i - 2][j - 2] + 1);
    }
  }
  return edits.back().back();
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
