// Texts long enough to be read in pieces, by several threads.
#include <fmt/format.h>

#include <bit>
#include <random>

#include "shiftbench/core/files.hpp"
#include "shiftbench/data/read.hpp"
#include "support/operators.hpp"

namespace shiftbench::test {
namespace {

constexpr std::size_t kLongRows = 40'000;

/// Each row is its number and a half, but for those in `others`.
std::string long_text(const std::map<std::size_t, std::string>& others) {
  std::string text = "n,v\n";
  for (std::size_t row = 0; row < kLongRows; ++row)
    text += (others.contains(row) ? others.at(row) : fmt::format("{0},{0}.5", row)) + "\n";
  return text;
}

std::string random_decimal(std::mt19937& generator) {
  std::string cell(1 + generator() % 22, '0');
  for (char& digit : cell) digit = static_cast<char>('0' + generator() % 10);
  if (generator() % 4 > 0) cell.insert(generator() % (cell.size() + 1), ".");
  if (generator() % 16 == 0) cell += "e-7";
  return generator() % 2 == 0 ? cell : "-" + cell;
}

TEST(LongTexts, RoundEveryDecimalAsTheCLibraryDoes) {
  std::mt19937 generator(1);
  // The last two lie halfway between doubles.
  std::vector<std::string> cells = {"0.5", "-0", "-0.0", "9007199254740993", "4503599627370497.5"};
  while (cells.size() < kLongRows) cells.push_back(random_decimal(generator));
  std::string text = "n,v\n";
  for (const std::string& cell : cells) text += "1," + cell + "\n";
  const Values values = parse_stored(text, "-").columns.at(1).values;
  ASSERT_EQ(values.size(), cells.size());
  for (std::size_t row = 0; row < cells.size(); ++row) {
    ASSERT_EQ(std::bit_cast<std::uint64_t>(values[row]),
              std::bit_cast<std::uint64_t>(std::stod(cells[row])))
        << cells[row];
  }
}

TEST(LongTexts, KeepAQuotedCellThatLooksLikeManyRows) {
  const std::string cell = long_text({}) + "end";
  const Table table = parse_stored(long_text({{15'000, "15000,\"" + cell + "\""}}), "-");
  ASSERT_EQ(table.lines.size(), kLongRows);
  EXPECT_TRUE(table.columns[1].texts.at(15'000) == cell);
  EXPECT_EQ(table.columns[1].values.back(), kLongRows - 0.5);
  EXPECT_EQ(table.lines[15'001], 15'003 + kLongRows + 1);
  EXPECT_EQ(table.lines.back(), 2 * kLongRows + 2);
}

TEST(LongTexts, SetAsideWhatShortOnesDo) {
  const std::string text =
      long_text({{9000, "# a remark"}, {18'000, "n,v"}, {27'000, ","}, {36'000, "36000,oops"}});
  const Table table = parse_stored(text + "total,1\n", "-");
  ASSERT_EQ(table.lines.size(), kLongRows - 3);
  for (std::size_t row = 0; row < table.lines.size(); ++row)
    ASSERT_EQ(table.lines[row], table.columns[0].values[row] + 2);
  EXPECT_EQ(table.columns[1].fault, "line 36002, column 'v': 'oops' is not a number");
  EXPECT_THAT(table.warnings, testing::ElementsAre(testing::HasSubstr("first at line 27002"),
                                                   testing::HasSubstr("1 repeat of the header")));
}

TEST(LongTexts, NameTheFirstLineThatIsRefused) {
  const auto reading_of = [](const std::string& text) { return [=] { parse_stored(text, "-"); }; };
  EXPECT_THAT(reading_of(long_text({{20'000, "1,2,3"}, {35'000, "1,2,3,4"}})),
              testing::ThrowsMessage<InputError>(testing::HasSubstr("line 20002 has 3 fields")));
  EXPECT_THAT(reading_of(long_text({{20'000, "1,\"2"}})),
              testing::ThrowsMessage<InputError>(testing::HasSubstr("line 20002: a quote is")));
}

TEST(LongTexts, LearnTheDecimalMarkFromALaterPiece) {
  std::string text = "n;v\n";
  for (std::size_t row = 0; row < kLongRows; ++row)
    text += fmt::format("{};{}\n", row, row == 25'000 ? "0,5" : "1.234");
  Values expected(kLongRows, 1234);
  expected[25'000] = 0.5;
  EXPECT_TRUE(parse_stored(text, "-").columns.at(1).values == expected);
}

TEST(LineEnds, OfEverySystemBecomeOne) {
  EXPECT_EQ(decode_text("\ra\r\nb\r\r\nc\n\rd\r", "-"), "\na\nb\n\nc\n\nd\n");
}

}  // namespace
}  // namespace shiftbench::test
