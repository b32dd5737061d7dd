#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace shiftbench {

std::string_view trimmed(std::string_view text);
std::string lowercase(std::string_view text);
std::string joined(const std::vector<std::string>& parts, std::string_view separator);
std::string replaced(std::string text, std::string_view from, std::string_view to);

/// With control characters shown as '?', so that it cannot steer a terminal.
std::string printable(std::string_view text);
/// A user's text for a message: printable, shortened, in quotes.
std::string in_quotes(std::string_view text);

/// "1 case", "2 cases".
std::string counted(std::size_t count, std::string_view noun);

/// The time in UTC, in the format of strftime.
std::string utc_now(const char* format);

/// FNV-1a. Stored ids depend on it, so it never changes.
std::uint64_t stable_hash(std::string_view text);

}  // namespace shiftbench
