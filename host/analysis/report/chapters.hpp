// A summary for people: notes, tables and plots, which the terminal and the page only lay out.
#pragma once

#include "shiftbench/analysis/report/summary.hpp"

namespace shiftbench {

/// A figure that no Plot can describe.
struct Drawing {
  std::string title;
  std::string svg;
  std::string note;
};

struct Chapter {
  std::string title;
  std::vector<std::string> notes;
  std::vector<Plot> plots;
  std::vector<TextTable> tables;
  /// Follow the tables.
  std::vector<std::string> remarks;
  /// Only the page has these two. It shows such a table once the reader opens it.
  std::vector<Drawing> drawings;
  std::vector<TextTable> folded_tables;
};

enum class Detail : std::uint8_t { kTerminal, kPage };

Chapter chapter_of(const Section& section, Detail detail);
Chapter machine_chapter(const Results& results);
/// The counts of cases, and a line for each cause of skipping.
std::vector<std::string> tally(const Summary& summary);

std::string to_terminal(const Summary& summary);
std::string to_html(const Summary& summary);
struct ReportFiles {
  std::string page;
  std::string table;
};
ReportFiles write_report(const Summary& summary, const std::string& folder);
std::string page_html(const std::string& title, const std::vector<std::string>& lines,
                      const std::vector<Chapter>& chapters);

}  // namespace shiftbench
