// One reader goes through the text in order, and alone decides what is a row, a gap or a footer.
// Ahead of it, threads read pieces of the text, each from the start of a line to its first row that
// needs such a decision. The reader takes a piece over only if it arrives exactly at its start. So
// a piece that starts inside a quoted cell is never used, and no result depends on the threads.
#include "shiftbench/data/text/body.hpp"

#include <algorithm>
#include <span>

#include "shiftbench/core/error.hpp"
#include "shiftbench/core/memory.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/data/limits.hpp"
#include "shiftbench/data/text/bare_rows.hpp"
#include "shiftbench/data/text/words.hpp"
#include "shiftbench/engine/registry.hpp"

namespace shiftbench::reading {
namespace {

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
// A fuzzer's texts are short.
constexpr std::size_t kPieceBytes = 64;
#else
/// A piece and its values stay in the second-level cache.
constexpr std::size_t kPieceBytes = std::size_t{1} << 17;
#endif
/// A piece of a wider table is longer, so that it still has dozens of rows.
constexpr std::size_t kColumnsPerPiece = 256;
constexpr std::size_t kPiecesPerThread = 8;

/// Whole lines of the text, and the ordinary rows that they start with.
struct TextPiece {
  std::string_view text;
  std::vector<TypedColumn> columns;
  /// Of each row, counted from 0 at the piece's start.
  std::vector<std::uint32_t> lines;
  /// The text below those rows, and its first line.
  std::string_view unread;
  std::uint32_t next_line = 0;
};

class BodyReader {
 public:
  BodyReader(const Layout& layout, const std::vector<std::string>& names, Table& table)
      : layout_(layout), table_(table), reader_(layout.first.from) {
    const std::size_t lines = count_of('\n', reader_.rest()) + 1;
    require_rows(static_cast<double>(lines - 1));
    require_values(static_cast<double>(lines) * static_cast<double>(names.size()));
    reserve_to_fill(table_.lines, lines);
    for (const std::string& name : names) columns_.emplace_back(name, lines);
  }

  std::vector<TypedColumn> read() && {
    const std::size_t piece_bytes = kPieceBytes * (1 + columns_.size() / kColumnsPerPiece);
    std::vector<TextPiece> pieces;
    while (reader_.rest().size() > piece_bytes) {
      pieces.resize(kPiecesPerThread * static_cast<std::size_t>(thread_count()));
      cut_into(pieces, piece_bytes);
      run_in_parallel(pieces.size(), [&](std::size_t i) { read_ahead(pieces[i]); });
      for (TextPiece& piece : pieces) {
        if (piece.text.data() == reader_.rest().data()) take_over(piece);
        read_through(piece.text);
      }
    }
    read_through(reader_.rest());
    report();
    return std::move(columns_);
  }

 private:
  /// Pieces beyond the end of the text are empty.
  void cut_into(std::vector<TextPiece>& pieces, std::size_t piece_bytes) const {
    std::string_view rest = reader_.rest();
    for (TextPiece& piece : pieces) {
      const std::size_t line_end = rest.find('\n', piece_bytes);
      piece.text = line_end == std::string_view::npos ? rest : rest.substr(0, line_end + 1);
      rest.remove_prefix(piece.text.size());
    }
  }

  void read_ahead(TextPiece& piece) const {
    piece.lines.clear();
    if (piece.text.empty()) return;
    piece.columns.resize(columns_.size(), TypedColumn(""));
    for (TypedColumn& column : piece.columns) column.clear();
    piece.unread = piece.text;
    piece.next_line = 0;
    BareRowReader bare_rows(piece.text, reader_.separator(), columns_.size());
    for (Cells cells; !piece.unread.empty();) {
      const std::size_t rows = bare_rows.read(piece.unread, piece.columns);
      for (std::size_t i = 0; i < rows; ++i) piece.lines.push_back(piece.next_line++);
      if (!read_ordinary_row(piece, cells)) return;
    }
  }

  /// Says whether the piece's next row was an ordinary one.
  bool read_ordinary_row(TextPiece& piece, Cells& cells) const {
    RowReader reader(piece.unread, reader_.separator(), piece.next_line);
    try {
      if (!reader.next(cells) || gap_before(reader) > 0 || !is_ordinary(cells)) return false;
      append_row(piece.columns, cells, reader.line());
    } catch (const InputError&) {
      // The main reader comes to this row too, and knows its line and the text beyond the piece.
      return false;
    }
    piece.lines.push_back(static_cast<std::uint32_t>(reader.line()));
    piece.unread = reader.rest();
    piece.next_line = static_cast<std::uint32_t>(reader.next_line());
    return true;
  }

  void take_over(TextPiece& piece) {
    if (piece.lines.empty()) return;
    append_held_rows();
    for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].take_cells_of(piece.columns[i]);
    const std::size_t first_line = reader_.next_line();
    for (std::uint32_t& line : piece.lines) line += static_cast<std::uint32_t>(first_line);
    table_.lines.insert(table_.lines.end(), piece.lines.begin(), piece.lines.end());
    const std::string_view rest = reader_.rest().substr(piece.text.size() - piece.unread.size());
    reader_ = RowReader(rest, reader_.separator(), first_line + piece.next_line);
  }

  /// Reads rows until it is at or beyond the end of a part of the text.
  void read_through(std::string_view part) {
    const char* const end = part.data() + part.size();
    for (Cells cells; reader_.rest().data() < end && reader_.next(cells);) {
      count_empty_rows();
      if (!starts_like_number(cells) && sets_aside(cells)) continue;
      append_held_rows();
      append(cells, reader_.line());
    }
  }

  static bool starts_like_number(const Cells& cells) {
    const std::string_view first = cells.front();
    return !first.empty() && (is_digit(first.front()) || first.front() == '-');
  }

  bool repeats_header(const Cells& cells) const {
    return cells == layout_.header.cells || cells == layout_.units;
  }

  /// Whether it is a row of the table, whatever stands above it.
  bool is_ordinary(const Cells& cells) const {
    if (starts_like_number(cells)) return true;
    return !cells.front().empty() && !repeats_header(cells) && !may_be_footer(cells);
  }

  void append_held_rows() {
    for (const auto& [held, line] : footer_) append(held, line);
    footer_.clear();
  }

  void append(const Cells& cells, std::size_t line) {
    append_row(columns_, cells, line);
    has_unlabelled_rows_ |= cells.front().empty();
    table_.lines.push_back(static_cast<std::uint32_t>(line));
  }

  /// A blank line can only stand for a missing value in a table of one column.
  std::size_t gap_before(const RowReader& reader) const {
    return reader.empty_rows() + (columns_.size() == 1 ? reader.blank_lines() : 0);
  }

  void count_empty_rows() {
    const std::size_t count = gap_before(reader_);
    if (count == 0 || (table_.lines.empty() && layout_.header.cells.empty())) return;
    if (gaps_ == 0) first_empty_line_ = reader_.line() - count;
    ++gaps_;
    empty_rows_ += count;
  }

  bool sets_aside(const Cells& cells) {
    constexpr std::size_t kLongestFooter = 30;
    if (table_.lines.empty()) return false;
    if (repeats_header(cells)) {
      ++repeated_headers_;
      return true;
    }
    if (footer_.size() == kLongestFooter || !may_be_footer(cells)) return false;
    footer_.emplace_back(cells, reader_.line());
    return true;
  }

  /// A row of totals, or a remark such as "(120 rows)" that reaches no further column.
  bool may_be_footer(const Cells& cells) const {
    const std::string_view label = cells.front();
    // Totals often have no label at all, where every other row has its time.
    if (label.empty()) return !has_unlabelled_rows_ && starts_with_stamps();
    const bool is_alone =
        std::all_of(cells.begin() + 1, cells.end(), std::mem_fn(&std::string_view::empty));
    if (is_alone) {
      const CellKind kind = kind_of(label);
      return columns_.size() > 1 &&
             (kind == CellKind::kText || (kind == CellKind::kQuantity && label.starts_with('(')));
    }
    return label.size() >= 3 && label.front() > '9' &&
           is_among(
               lowercase(label.ends_with(':') ? label.substr(0, label.size() - 1) : label),
               {"total", "totals", "grand total", "sum", "summe", "gesamt", "mean", "average"});
  }

  bool starts_with_stamps() const {
    return !layout_.kinds.empty() && layout_.kinds.front() == CellKind::kStamp;
  }

  void report() const {
    const bool is_double_spaced = gaps_ > 1 && gaps_ + 1 >= table_.lines.size();
    if (gaps_ > 0 && !is_double_spaced) {
      table_.warnings.push_back(
          fmt::format("skipped {}, first at line {}; indices do not count them, so write NA for a "
                      "missing value",
                      counted(empty_rows_, "empty row"), first_empty_line_));
    }
    if (repeated_headers_ > 0) {
      table_.warnings.push_back(fmt::format("skipped {} of the header inside the table",
                                            counted(repeated_headers_, "repeat")));
    }
    if (footer_.empty()) return;
    const auto& [cells, line] = footer_.front();
    table_.guesses.push_back({"footer", fmt::format("from line {}", line), ""});
    if (cells.front().empty()) {
      table_.warnings.push_back(
          fmt::format("took the rows from line {} on for a footer, since it has no time", line));
    }
  }

  const Layout& layout_;
  Table& table_;
  RowReader reader_;
  std::vector<TypedColumn> columns_;
  /// Rows, with their lines, that are a footer unless another row follows.
  std::vector<std::pair<Cells, std::size_t>> footer_;
  bool has_unlabelled_rows_ = false;
  std::size_t repeated_headers_ = 0;
  std::size_t gaps_ = 0;
  std::size_t empty_rows_ = 0;
  std::size_t first_empty_line_ = 0;
};

}  // namespace

std::vector<TypedColumn> read_body(const Layout& layout, const std::vector<std::string>& names,
                                   Table& table) {
  return BodyReader(layout, names, table).read();
}

void append_row(std::vector<TypedColumn>& columns, const Cells& cells, std::size_t line) {
  const std::size_t width = columns.size();
  if (cells.size() > width &&
      !std::ranges::all_of(std::span(cells).subspan(width), &std::string_view::empty)) {
    refuse(
        "line {} has {}, but the table has {}; if a comma marks decimals, split the cells by "
        "semicolons",
        line, counted(cells.size(), "field"), counted(width, "column"));
  }
  for (std::size_t i = 0; i < width; ++i) columns[i].add(i < cells.size() ? cells[i] : "");
}

}  // namespace shiftbench::reading
