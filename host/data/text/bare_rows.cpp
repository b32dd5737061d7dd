// Digits are tested and converted eight at a time in one word, as in Lemire (2021), "Number Parsing
// at a Gigabyte per Second". A decimal thus becomes a whole number and a power of ten, and is then
// rounded correctly. Any other cell is left to TypedColumn::add.
#include "shiftbench/data/text/bare_rows.hpp"

#include <fast_float/fast_float.h>

#include <array>
#include <bit>
#include <cstring>

#include "shiftbench/data/text/words.hpp"

namespace shiftbench::reading {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::size_t kWordBytes = sizeof(std::uint64_t);
constexpr std::uint64_t kEachByte = 0x0101'0101'0101'0101;
/// So many digits fit exactly in a double, and in a word.
constexpr std::size_t kDigitsInDouble = 15;
constexpr std::size_t kDigitsInWord = 19;

template <class T, std::size_t kHighest>
constexpr auto kPowersOfTen = [] {
  std::array<T, kHighest + 1> powers = {1};
  for (std::size_t i = 1; i <= kHighest; ++i) powers[i] = 10 * powers[i - 1];
  return powers;
}();

std::uint64_t word_at(const char* bytes) {
  std::uint64_t word = 0;
  std::memcpy(&word, bytes, kWordBytes);
  return word;
}

/// The first separator or line break at or after `next`.
const char* cell_end(const char* next, char separator) {
  // Its lowest set bit is in the first byte that equals `wanted`.
  const auto find = [](std::uint64_t word, unsigned char wanted) {
    const std::uint64_t differences = word ^ wanted * kEachByte;
    return (differences - kEachByte) & ~differences & 0x80 * kEachByte;
  };
  for (;; next += kWordBytes) {
    const std::uint64_t found = find(word_at(next), separator) | find(word_at(next), '\n');
    if (found != 0) return next + std::countr_zero(found) / 8;
  }
}

/// The number whose digits are the bytes of a word, with the highest digit in the lowest byte.
std::uint64_t number_in(std::uint64_t digits) {
  const std::uint64_t pairs = (digits * (10 << 8 | 1)) >> 8 & 0x00FF'00FF'00FF'00FF;
  const std::uint64_t fours = (pairs * (100 << 16 | 1)) >> 16 & 0x0000'FFFF'0000'FFFF;
  return (fours * (std::uint64_t{10'000} << 32 | 1)) >> 32;
}

/// Appends the digits at `next` to `number`, which may overflow. Returns their end.
const char* append_digits(const char* next, std::uint64_t& number) {
  for (;;) {
    const std::uint64_t digits = word_at(next) ^ '0' * kEachByte;
    // The high bit of each byte that is 10 or more.
    const std::uint64_t others = (digits | (digits + (0x80 - 10) * kEachByte)) & 0x80 * kEachByte;
    if (others == 0) {
      number = number * kPowersOfTen<std::uint64_t, kWordBytes>[kWordBytes] + number_in(digits);
      next += kWordBytes;
      continue;
    }
    const std::size_t count = std::countr_zero(others) / 8;
    // In two steps, since a shift by all 64 bits is undefined.
    const std::uint64_t padded = digits << 8 << 8 * (kWordBytes - 1 - count);
    number = number * kPowersOfTen<std::uint64_t, kWordBytes>[count] + number_in(padded);
    return next + count;
  }
}

/// The double nearest to number / 10^decimals, by Eisel and Lemire's method; NaN if that fails.
double nearest_double(std::uint64_t number, std::size_t decimals) {
  const auto rounded = fast_float::compute_float<fast_float::binary_format<double>>(
      -static_cast<std::int64_t>(decimals), number);
  double value = NAN;
  if (rounded.power2 >= 0) fast_float::to_float(false, rounded, value);
  return value;
}

/// Reads the digits at `start`, with perhaps a minus sign and a point, and returns their end. The
/// cell is filled in place, since a copy would wait for the stores to its parts.
const char* read_decimal(const char* start, BareCell& cell) {
  // Signs are often random, so a branch on them would often be mispredicted.
  static constexpr double kSigns[] = {1, -1};
  const auto minus_signs = static_cast<std::size_t>(*start == '-');
  const char* const first = start + minus_signs;
  const char* point = first;
  std::uint64_t number = 0;
  for (; is_digit(*point); ++point) number = 10 * number + (*point - '0');
  const bool has_point = *point == '.';
  const char* const end = has_point ? append_digits(point + 1, number) : point;
  const std::size_t decimals = has_point ? end - point - 1 : 0;
  const std::size_t digits = point - first + decimals;
  cell.has_point = has_point;
  if (point == first || digits > kDigitsInWord) {
    cell.value = NAN;
  } else if (digits > kDigitsInDouble) {
    cell.value = kSigns[minus_signs] * nearest_double(number, decimals);
  } else {
    // Both terms are exact, so the one division rounds correctly.
    const auto whole = static_cast<double>(static_cast<std::int64_t>(number));
    cell.value = kSigns[minus_signs] * whole / kPowersOfTen<double, kDigitsInDouble>[decimals];
  }
  return end;
}

/// Returns the start of the next row, or null if this one is not bare.
const char* split_bare_row(const char* next, char separator, std::vector<BareCell>& cells) {
  if (!is_digit(*next) && *next != '-') return nullptr;
  for (BareCell& cell : cells) {
    const char ending = &cell == &cells.back() ? '\n' : separator;
    const char* end = read_decimal(next, cell);
    if (*end != ending || end == next) {
      end = cell_end(end, separator);
      const bool is_bare = end != next && *next > ' ' && *next != '"' && end[-1] > ' ';
      if (!is_bare || *end != ending) return nullptr;
      cell.value = NAN;
    }
    cell.text = {next, end};
    next = end + 1;
  }
  return next;
}

}  // namespace

BareRowReader::BareRowReader(std::string_view text, char separator, std::size_t width)
    : last_break_(text.data()), separator_(separator), cells_(width) {
  const bool splits_decimals = is_digit(separator) || separator == '.' || separator == '-';
  if (splits_decimals || text.size() < kWordBytes) return;
  const std::size_t place = text.rfind('\n', text.size() - kWordBytes);
  if (place != std::string_view::npos) last_break_ += place;
}

[[gnu::flatten]] std::size_t BareRowReader::read(std::string_view& rest,
                                                 std::vector<TypedColumn>& columns) {
  const char* row = rest.data();
  std::size_t rows = 0;
  for (; row < last_break_; ++rows) {
    const char* const next_row = split_bare_row(row, separator_, cells_);
    if (next_row == nullptr) break;
    auto column = columns.begin();
    for (const BareCell& cell : cells_) {
      if (std::isnan(cell.value) || (cell.has_point && !column->has_decimal_point())) {
        column->add(cell.text);
      } else {
        column->add_number(cell.value);
      }
      ++column;
    }
    row = next_row;
  }
  rest.remove_prefix(row - rest.data());
  return rows;
}

}  // namespace shiftbench::reading
