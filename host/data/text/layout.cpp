// The layout is found from the bottom up. The last sampled rows vote on what each column holds. The
// body starts at the first row that fits that vote, the header is the row of names above it, and
// whatever stands higher is titles and settings.
#include "shiftbench/data/text/layout.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/readers/cells.hpp"
#include "shiftbench/data/text/quantities.hpp"
#include "shiftbench/data/text/words.hpp"

namespace shiftbench::reading {
namespace {

bool holds_value(std::string_view cell) { return is_value(kind_of(cell)); }

std::vector<CellKind> vote_on_kinds(std::span<const SampledRow> rows) {
  std::vector<const Cells*> voters;
  for (auto row = rows.rbegin(); row != rows.rend() && voters.size() < 2 * kVotingRows; ++row) {
    if (std::ranges::any_of(row->cells, holds_value)) voters.push_back(&row->cells);
  }
  voters.resize(voting_rows(voters.size()));

  // Further columns only matter in a table that lies on its side, and are like the first ones.
  using Votes = std::array<std::size_t, static_cast<std::size_t>(CellKind::kText) + 1>;
  std::vector<Votes> votes;
  for (const Cells* cells : voters) {
    const std::size_t width = std::min(cells->size(), kMaxColumns);
    votes.resize(std::max(votes.size(), width));
    for (std::size_t i = 0; i < width; ++i) ++votes[i][static_cast<int>(kind_of((*cells)[i]))];
  }
  std::vector<CellKind> kinds;
  for (const Votes& column : votes) {
    const auto values = std::span(column).first(static_cast<std::size_t>(CellKind::kMissing));
    const auto most = std::ranges::max_element(values);
    const std::size_t missing = column[static_cast<int>(CellKind::kMissing)];
    const bool is_of_values = 2 * *most >= voters.size() ||
                              (*most > 0 && column.back() == 0 && *most + missing == voters.size());
    kinds.push_back(is_of_values ? static_cast<CellKind>(most - values.begin()) : CellKind::kText);
  }
  return kinds;
}

/// What a row has in the columns of values.
struct Match {
  std::size_t values = 0;
  std::size_t whole_numbers = 0;
  std::size_t names = 0;
  /// Marks of missing values that are too long to be a unit such as "-".
  std::size_t marks = 0;
  /// Cells that are empty, but for the first, where pandas leaves out the name of its index.
  std::size_t gaps = 0;
  /// Columns that the row does not reach.
  std::size_t absent = 0;
};

class TopFinder {
 public:
  explicit TopFinder(std::span<const SampledRow> rows) : rows_(rows), kinds_(vote_on_kinds(rows)) {}

  const std::vector<CellKind>& kinds() const { return kinds_; }

  /// The first row that fits the vote; else the one below a first row of names.
  std::size_t first_fitting() const {
    for (std::size_t row = labelled_settings(); row < rows_.size(); ++row) {
      const Match match = match_of(row);
      if (match.names == 0 && match.absent == 0 && match.values + match.marks > 0 &&
          !is_ruler(row) && !numbers_columns(row))
        return row;
    }
    const auto is_name = [](std::string_view cell) { return kind_of(cell) == CellKind::kText; };
    const Cells& top = rows_.front().cells;
    return std::ranges::any_of(top, is_name) && std::ranges::none_of(top, holds_value) ? 1 : 0;
  }

  /// Moves up over rows that are data with a fault or with too few cells, so that none is lost.
  std::size_t body_start(std::size_t row) const {
    for (; row > 0; --row) {
      const Match above = match_of(row - 1);
      if (above.values == 0 || is_names(row - 1)) break;
      const bool is_setting = kind_of(rows_[row - 1].cells.front()) == CellKind::kText;
      const bool is_under_header = row == 2 && is_names(0) && above.absent == 0;
      const bool is_short = above.absent > 0 && (row == 1 || !is_full(row - 2));
      if ((is_setting && !is_under_header && row > 1) || is_short) break;
    }
    return row;
  }

  std::optional<std::size_t> header_above(std::size_t body) const {
    // A logger writes up to three rows of units and settings between the names and the data.
    constexpr std::size_t kMostRows = 4;
    std::optional<std::size_t> header;
    for (std::size_t row = body; row-- > body - std::min(body, kMostRows);) {
      if (is_ruler(row)) continue;
      if (!is_names(row)) break;
      if (header && is_full(*header) && !(is_full(row) && yields_to(*header, row))) break;
      if (is_full(row) || (!header && spans_table(row))) header = row;
    }
    return header;
  }

  /// A row of dashes below the header, as databases and Markdown print it.
  bool is_ruler(std::size_t row) const {
    const Cells& cells = rows_[row].cells;
    const auto is_line = [](std::string_view cell) {
      return cell.find_first_not_of("-=+:") == std::string_view::npos;
    };
    const auto is_long = [](std::string_view cell) { return cell.size() > 3; };
    const bool is_framed = cells.size() > 2 && cells.front().empty() && cells.back().empty();
    return std::ranges::all_of(cells, is_line) &&
           (is_framed || std::ranges::any_of(cells, is_long));
  }

 private:
  /// Some instruments write labels in a first column that the data leaves empty. Returns how many
  /// rows have one, if some of those hold no value and so cannot be data.
  std::size_t labelled_settings() const {
    const auto is_unlabelled = [](const SampledRow& row) { return row.cells.front().empty(); };
    const std::size_t count = std::ranges::find_if(rows_, is_unlabelled) - rows_.begin();
    if (count == rows_.size() || !std::ranges::all_of(rows_.subspan(count), is_unlabelled))
      return 0;
    for (std::size_t row = 1; row < count; ++row) {
      if (match_of(row).names > 0) return count;
    }
    return 0;
  }

  Match match_of(std::size_t row) const {
    const Cells& cells = rows_[row].cells;
    Match match;
    for (std::size_t i = 0; i < kinds_.size(); ++i) {
      if (!is_value(kinds_[i])) continue;
      if (i >= cells.size()) {
        ++match.absent;
      } else if (cells[i].empty()) {
        match.gaps += i > 0 ? 1 : 0;
      } else {
        add_cell(match, cells, i);
      }
    }
    return match;
  }

  void add_cell(Match& match, const Cells& cells, std::size_t i) const {
    const CellKind kind = kind_of(cells[i]);
    const auto has_it = [&](const SampledRow& row) {
      return i < row.cells.size() && row.cells[i] == cells[i];
    };
    const bool is_sodium = is_among(cells[i], {"Na", "na"}) &&
                           std::ranges::count_if(rows_, has_it) == 1 &&
                           std::ranges::none_of(cells, holds_value);
    // A name such as 12V is no value above plain numbers, nor is "NO" above "yes" and "no".
    const bool is_name = cells[i] == "NO" || is_named_on(cells[i], i);
    const bool fits = kind == CellKind::kNumber || (kind == kinds_[i] && !is_name) ||
                      (kinds_[i] == CellKind::kStamp && looks_like_date(cells[i]));
    if (fits) {
      ++match.values;
      match.whole_numbers += is_digits(cells[i]) ? 1 : 0;
    } else if (kind == CellKind::kMissing && !is_sodium) {
      match.marks += cells[i].size() > 1 ? 1 : 0;
    } else {
      ++match.names;
    }
  }

  /// A lone "on" is the name of a switch, unless its column also says "off" in the same letters.
  bool is_named_on(std::string_view cell, std::size_t column) const {
    if (!is_among(cell, {"on", "On"})) return false;
    const std::string_view off = cell == "on" ? "off" : "Off";
    const auto is_alike = [&](const SampledRow& row) {
      return column < row.cells.size() && (row.cells[column] == cell || row.cells[column] == off);
    };
    return std::ranges::count_if(rows_, is_alike) == 1;
  }

  /// pandas numbers columns that have no names: ",0,1" with its index, and "0,1,2" without.
  bool numbers_columns(std::size_t row) const {
    if (row > 0 || rows_.size() < 2 || rows_[1].cells.size() != rows_[0].cells.size()) return false;
    const Cells& cells = rows_[0].cells;
    const Cells& next = rows_[1].cells;
    if (cells.front().empty()) {
      return holds_value(next.front()) && std::all_of(cells.begin() + 1, cells.end(), is_digits);
    }
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (cells[i] != std::to_string(i) || next[i].find('.') == std::string_view::npos)
        return false;
    }
    return cells.size() >= 3 && cells.size() < rows_.size();
  }

  /// Names hold no values, but for whole numbers beside a word, as in "time,1,2".
  bool is_names(std::size_t row) const {
    const Match match = match_of(row);
    if (match.values == 0 || numbers_columns(row)) return true;
    if (match.names == 0 || match.whole_numbers < match.values || match.absent > 0) return false;
    // "Record Length,120" is a setting and "7,oops" a fault, so each needs a further sign.
    const Cells& cells = rows_[row].cells;
    if (holds_value(cells.front())) return row == 0;
    return row == 0 || names_time(row) || match.values > 1 || match_of(row + 1).values == 0;
  }

  /// R leaves the column of row names out of its header.
  bool spans_table(std::size_t row) const {
    const std::size_t width = rows_[row].cells.size();
    return match_of(row).absent == 0 || width + 1 >= kinds_.size() || (row == 0 && width > 1);
  }

  bool is_full(std::size_t row) const {
    return is_names(row) && spans_table(row) && match_of(row).gaps == 0;
  }

  bool names_time(std::size_t row) const {
    return std::ranges::any_of(rows_[row].cells, [](std::string_view cell) {
      const std::string name = plain_name(cell);
      return name.starts_with("time") || name.starts_with("date");
    });
  }

  /// Whether a full row is the units of a higher one, rather than the header below settings.
  bool yields_to(std::size_t row, std::size_t higher) const {
    const Cells& cells = rows_[row].cells;
    const bool is_adjacent = rows_[row].line - rows_[higher].line == row - higher;
    if (names_time(row) || rows_[higher].cells.size() < std::min(cells.size(), kinds_.size()))
      return false;
    const bool has_unit = std::ranges::any_of(cells, [&](std::string_view cell) {
      const bool is_bracketed = cell.starts_with('[') || cell.starts_with('(');
      return is_bracketed || (cells.size() > 1 && is_known_unit(cell));
    });
    if (cells.size() == 1) return has_unit && is_adjacent;
    return names_time(higher) || (is_adjacent && (has_unit || higher == 0));
  }

  std::span<const SampledRow> rows_;
  std::vector<CellKind> kinds_;
};

/// NumPy, gnuplot and weather services write the header as a comment, perhaps with units below it.
/// Returns a row without cells if the comments above `first` hold no such names.
SampledRow header_in_comments(const SampledRow& first) {
  constexpr std::size_t kMostRows = 2;
  const char separator = first.from.separator();
  const auto is_name = [](std::string_view cell) { return kind_of(cell) == CellKind::kText; };
  std::vector<std::string_view> above;
  for (std::string_view rest = first.from.rest(); rest.starts_with('#');) {
    const std::size_t end = std::min(rest.find('\n'), rest.size() - 1) + 1;
    above.push_back(rest.substr(1, end - 1));
    rest.remove_prefix(end);
  }
  SampledRow header = {.from = first.from};
  for (std::size_t i = above.size(); i-- > above.size() - std::min(above.size(), kMostRows);) {
    if (above[i].find('"') != std::string_view::npos) break;
    Cells cells;
    RowReader(above[i], separator).next(cells);
    if (cells.size() < 2 || cells.size() != first.cells.size()) break;
    if (!std::all_of(cells.begin() + 1, cells.end(), is_name)) break;
    // Any remark has words between spaces, so there the names need a further sign.
    const bool is_remark = separator == ' ' && above[i].starts_with(' ');
    if (is_remark && std::ranges::none_of(cells, is_time_name)) break;
    header.cells = std::move(cells);
    header.line = first.from.next_line() + i;
  }
  return header;
}

}  // namespace

std::vector<SampledRow> sample_rows(RowReader reader) {
  constexpr std::size_t kMostRows = 400;
  constexpr std::size_t kMostCells = 200'000;
  constexpr std::size_t kFewestRows = 3;
  std::vector<SampledRow> rows;
  for (std::size_t cells = 0;
       rows.size() < kMostRows && (cells < kMostCells || rows.size() < kFewestRows);) {
    SampledRow row = {.from = reader};
    if (!reader.next(row.cells)) break;
    row.line = reader.line();
    cells += row.cells.size();
    rows.push_back(std::move(row));
  }
  return rows;
}

std::size_t voting_rows(std::size_t rows_with_values) {
  constexpr std::size_t kFewest = 10;
  return std::min(rows_with_values, std::clamp(rows_with_values / 2, kFewest, kVotingRows));
}

Layout find_layout(const RowReader& reader, const ReadOptions& options) {
  std::vector<SampledRow> rows = sample_rows(reader);
  if (rows.empty()) refuse("it holds no data");
  const TopFinder finder(rows);
  std::size_t body = finder.body_start(finder.first_fitting());
  std::optional<std::size_t> header = finder.header_above(body);
  if (options.skip && header != 0U) {
    header = std::nullopt;
    body = 0;
  }
  if (options.header == "yes" && !header) header = body++;
  if (options.header == "no") body = std::exchange(header, std::nullopt).value_or(body);
  if (body >= rows.size())
    refuse("it holds no data below {}", in_quotes(rows.back().cells.front()));

  const std::size_t top = header.value_or(body);
  Layout layout = {.header = {.from = reader},
                   .first = rows[body],
                   .kinds = finder.kinds(),
                   .skipped_lines = top > 0 ? rows[top].line - 1 : options.skip.value_or(0)};
  for (const SampledRow& row : std::span(rows).first(top)) {
    layout.skips_numbers |= std::ranges::any_of(
        row.cells, [](std::string_view cell) { return kind_of(cell) == CellKind::kNumber; });
  }
  if (header) layout.header = rows[top];
  if (!header && options.header.empty()) layout.header = header_in_comments(rows[body]);
  if (header && top + 1 < body && !finder.is_ruler(top + 1)) layout.units = rows[top + 1].cells;
  return layout;
}

}  // namespace shiftbench::reading
