#include "shiftbench/data/text/typed_column.hpp"

#include <algorithm>
#include <map>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/memory.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/readers/cells.hpp"
#include "shiftbench/data/text/words.hpp"

namespace shiftbench::reading {
namespace {

/// Digits alone, and so few that a double holds them exactly.
std::optional<double> parse_count(std::string_view cell) {
  constexpr std::size_t kMostDigits = 15;
  if (cell.empty() || cell.size() > kMostDigits) return std::nullopt;
  std::int64_t count = 0;
  for (const char c : cell) {
    if (!is_digit(c)) return std::nullopt;
    count = 10 * count + (c - '0');
  }
  return static_cast<double>(count);
}

/// A quick test that spares dates and words the slower parsers.
bool may_be_numeral(std::string_view cell) {
  char before = 'e';
  for (const char c : cell) {
    const bool is_exponent = c == 'e' || c == 'E' || c == 'D';
    const bool follows_exponent = before == 'e' || before == 'E' || before == 'D';
    if ((is_letter(c) && !is_exponent) || c == ':' || c == '/' || (c == '-' && !follows_exponent))
      return false;
    before = c;
  }
  return !cell.empty();
}

/// Whether `parse` reads most of the first cells that hold text.
template <class Parse>
bool starts_like(const Column& column, Parse parse) {
  constexpr int kCellsTried = 20;
  int tried = 0;
  int read = 0;
  for (std::size_t row = 0; row < column.texts.size() && tried < kCellsTried; ++row) {
    if (!holds_text(column, row)) continue;
    ++tried;
    read += parse(column.texts[row]) ? 1 : 0;
  }
  return 2 * read > tried;
}

/// How often each unit stands in a column. Plain numbers other than 0 have the unit "".
std::map<std::string, std::size_t> units_in(const Column& column) {
  std::map<std::string, std::size_t> counts;
  for (std::size_t row = 0; row < column.values.size(); ++row) {
    if (std::abs(column.values[row]) > 0) ++counts[""];
    if (!holds_text(column, row)) continue;
    if (const std::optional<Quantity> quantity = parse_quantity(column.texts[row]))
      ++counts[std::string(quantity->unit)];
  }
  return counts;
}

DecimalMark mark_proven_by(bool has_points, bool has_commas) {
  if (has_points) return has_commas ? DecimalMark::kEither : DecimalMark::kPoint;
  return has_commas ? DecimalMark::kComma : DecimalMark::kUnknown;
}

}  // namespace

TypedColumn::TypedColumn(std::string name, std::size_t expected_rows)
    : column_{.name = std::move(name)} {
  reserve_to_fill(column_.values, expected_rows);
}

void TypedColumn::fix_unit(const std::string& unit) {
  column_.unit = is_currency(unit) ? "" : unit;
  is_unit_fixed_ = true;
}

void TypedColumn::add(std::string_view cell) {
  // Counters and time stamps are common, and need none of the general parsers.
  if (!has_decimal_point_) {
    if (const std::optional<double> count = parse_count(cell)) return add_number(*count);
    if (cell.find(':') != std::string_view::npos) return add_text(cell);
  }
  const std::optional<double> value = parse_number(cell);
  if (!value) return add_other(cell);
  if (!has_decimal_point_) note_marks(marks_of_plain(cell), column_.values.size(), cell);
  add_number(*value);
}

void TypedColumn::take_cells_of(TypedColumn& later) {
  std::vector<double>& values = column_.values;
  const std::size_t first_row = values.size();
  if (std::vector<std::string>& texts = later.column_.texts; !texts.empty()) {
    if (first_row == 0) reserve_to_fill(column_.texts, values.capacity());
    column_.texts.resize(first_row);
    std::ranges::move(texts, std::back_inserter(column_.texts));
  }
  values.insert(values.end(), later.column_.values.begin(), later.column_.values.end());
  column_.has_numbers |= later.column_.has_numbers;
  has_decimal_point_ |= later.has_decimal_point_;
  has_decimal_comma_ |= later.has_decimal_comma_;
  open_points_.append(later.open_points_, first_row);
  open_commas_.append(later.open_commas_, first_row);
}

void TypedColumn::OpenCells::append(const OpenCells& later, std::size_t first_row) {
  if (rows.empty()) first = later.first;
  for (const std::uint32_t row : later.rows)
    rows.push_back(static_cast<std::uint32_t>(first_row + row));
}

void TypedColumn::clear() {
  column_.values.clear();
  column_.texts.clear();
  column_.has_numbers = false;
  has_decimal_point_ = false;
  has_decimal_comma_ = false;
  open_points_.rows.clear();
  open_commas_.rows.clear();
}

void TypedColumn::add_other(std::string_view cell) {
  const std::optional<Numeral> numeral = may_be_numeral(cell) ? parse_numeral(cell) : std::nullopt;
  if (!numeral) return add_text(cell);
  note_marks(numeral->marks, column_.values.size(), cell);
  add_number(numeral->value);
}

void TypedColumn::add_text(std::string_view cell) {
  const std::size_t row = column_.values.size();
  if (row == 0) reserve_to_fill(column_.texts, column_.values.capacity());
  column_.texts.resize(row);
  column_.texts.emplace_back(cell);
  column_.values.push_back(NAN);
}

void TypedColumn::note_marks(Marks marks, std::size_t row, std::string_view cell) {
  has_decimal_point_ |= marks == Marks::kDecimalPoint;
  has_decimal_comma_ |= marks == Marks::kDecimalComma;
  if (marks != Marks::kOpenPoint && marks != Marks::kOpenComma) return;
  OpenCells& open = marks == Marks::kOpenPoint ? open_points_ : open_commas_;
  if (open.rows.empty()) open.first = cell;
  open.rows.push_back(static_cast<std::uint32_t>(row));
}

void TypedColumn::read_words(const PlaceOfRow& place) {
  if (starts_like(column_, parse_boolean)) {
    read_booleans();
  } else if (starts_like(column_, parse_quantity)) {
    read_quantities(place);
  }
}

void TypedColumn::read_booleans() {
  // Among other numbers, a word such as "off" is a fault.
  const auto is_other_number = [](double value) { return std::abs(value) > 0 && value != 1; };
  if (std::ranges::any_of(column_.values, is_other_number)) return;
  for (std::size_t row = 0; row < column_.texts.size(); ++row) {
    if (const std::optional<double> value = parse_boolean(column_.texts[row])) {
      column_.values[row] = *value;
      column_.texts[row].clear();
    }
  }
  column_.has_numbers = true;
  column_.is_boolean = true;
}

void TypedColumn::read_quantities(const PlaceOfRow& place) {
  const std::map<std::string, std::size_t> units = units_in(column_);
  const auto count_of_unit = [](const auto& entry) { return entry.second; };
  const std::string usual = std::ranges::max_element(units, {}, count_of_unit)->first;
  const std::string base(scale_of(is_unit_fixed_ ? column_.unit : usual).base);
  const auto converts = [&](const auto& entry) { return scale_of(entry.first).base == base; };
  const bool is_one_family = std::ranges::all_of(units, converts);
  // Labels such as 1a and 1b are text, and so is a stray unit among plain numbers.
  if (!is_one_family && !is_known_unit(usual)) return;
  if (!is_unit_fixed_) column_.unit = units.size() > 1 && is_one_family ? base : usual;
  if (units.size() > 1 && is_one_family && !base.empty()) {
    column_.warnings.push_back(fmt::format("the cells of {} have several units; all are read in {}",
                                           in_quotes(column_.name), printable(column_.unit)));
  }

  const double target = scale_of(column_.unit).factor;
  std::string currency;
  for (std::size_t row = 0; row < column_.values.size(); ++row) {
    const bool is_text = holds_text(column_, row);
    if (!is_text && (base.empty() || !(std::abs(column_.values[row]) > 0))) continue;
    const std::string cell = column_.text(row);
    const std::optional<Quantity> quantity = parse_quantity(cell);
    if (!quantity) continue;
    if (currency.empty()) currency = quantity->currency;
    const ScaledUnit scale = scale_of(quantity->unit);
    if (scale.base != base || !is_among(quantity->currency, {"", currency})) {
      if (column_.fault.empty()) {
        column_.fault =
            fmt::format("{}: {} does not have the unit of the other cells, {}", place(row),
                        in_quotes(cell), in_quotes(currency + column_.unit));
        column_.problem = column_.fault;
      }
      continue;
    }
    note_marks(quantity->numeral.marks, row, cell);
    // Those who put these signs before an amount write a decimal point.
    has_decimal_point_ |= cell.starts_with('$') || cell.starts_with("£");
    column_.values[row] = quantity->numeral.value * (scale.factor / target);
    column_.texts[row].clear();
    column_.has_numbers = true;
  }
  if (column_.unit.empty()) column_.unit = currency;
}

DecimalMark TypedColumn::proven_mark() const {
  return mark_proven_by(has_decimal_point_, has_decimal_comma_);
}

bool TypedColumn::has_words() const { return !std::ranges::all_of(column_.texts, marks_missing); }

void TypedColumn::take_as_thousands(const OpenCells& cells) {
  for (const std::uint32_t row : cells.rows) {
    // Only a converted unit can leave a true fraction.
    const double scaled = column_.values[row] * 1000;
    const double whole = std::round(scaled);
    column_.values[row] = std::abs(scaled - whole) <= 1e-12 * std::abs(whole) ? whole : scaled;
  }
}

/// 987 beside 1.034 suggests thousands, but does not prove them.
void TypedColumn::warn_if_thousands(const PlaceOfRow& place) {
  const std::vector<double>& values = column_.values;
  const auto is_hundreds = [](double value) { return value >= 100 && value < 1000; };
  const auto is_small = [&](std::uint32_t row) { return values[row] < 100; };
  if (!std::ranges::all_of(open_points_.rows, is_small) ||
      std::ranges::none_of(values, is_hundreds))
    return;
  column_.warnings.push_back(
      fmt::format("{}: {} was read as a decimal; if its point marks thousands, add --decimal comma",
                  place(open_points_.rows.front()), in_quotes(open_points_.first)));
}

Column TypedColumn::finish(DecimalMark mark, const ReadOptions& options,
                           const PlaceOfRow& place) && {
  const bool is_told = !options.decimal.empty();
  const bool is_proven = has_decimal_point_ || has_decimal_comma_;
  if (is_proven && !is_told) mark = proven_mark();
  const OpenCells& thousands = mark == DecimalMark::kComma ? open_points_ : open_commas_;
  const bool has_thousands =
      !thousands.rows.empty() && (mark != DecimalMark::kComma || !has_decimal_point_);
  if (mark >= DecimalMark::kPoint && has_thousands) {
    take_as_thousands(thousands);
    if (!is_told && !is_proven) {
      column_.warnings.push_back(fmt::format(
          "{}: {} was read as thousands, by the decimal mark of the other columns; --decimal "
          "overrides this",
          place(thousands.rows.front()), in_quotes(thousands.first)));
    }
  }
  const bool is_open = mark == DecimalMark::kUnknown;
  if (is_open && !open_points_.rows.empty()) warn_if_thousands(place);
  check_cells(column_, options, place);
  if (is_open && !open_commas_.rows.empty() && column_.fault.empty()) {
    column_.fault =
        fmt::format("{}: {} may be a decimal or a thousand; add --decimal comma or --decimal point",
                    place(open_commas_.rows.front()), in_quotes(open_commas_.first));
    column_.problem = column_.fault;
  }
  return std::move(column_);
}

std::vector<DecimalMark> finish_columns(
    std::vector<TypedColumn> columns, const ReadOptions& options,
    const std::function<std::string(std::size_t, std::size_t)>& place, Table& table) {
  std::vector<DecimalMark> marks;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    columns[i].read_words([&](std::size_t row) { return place(row, i); });
    marks.push_back(columns[i].has_words() ? DecimalMark::kUnknown : columns[i].proven_mark());
  }
  const bool has_points = std::ranges::count(marks, DecimalMark::kPoint) > 0;
  const bool has_commas = std::ranges::count(marks, DecimalMark::kComma) > 0;
  const DecimalMark shared = options.decimal.empty() ? mark_proven_by(has_points, has_commas)
                                                     : mark_proven_by(options.decimal == "point",
                                                                      options.decimal == "comma");
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (marks[i] == DecimalMark::kUnknown || !options.decimal.empty()) marks[i] = shared;
    table.columns.push_back(std::move(columns[i]).finish(shared, options, [&](std::size_t row) {
      return place(row, i);
    }));
  }
  return marks;
}

}  // namespace shiftbench::reading
