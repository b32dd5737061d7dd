#include "shiftbench/analysis/ranking/standings.hpp"
#include "shiftbench/analysis/report/chapters.hpp"
#include "shiftbench/analysis/report/papers.hpp"
#include "shiftbench/core/layout.hpp"
#include "shiftbench/core/text.hpp"

namespace shiftbench {
namespace {

/// The columns of most tables say what they hold. Standings also need their titles.
std::string chapter_text(const Chapter& chapter, bool titles_tables) {
  std::string text = printable(chapter.title) + "\n";
  for (const std::string& note : chapter.notes) text += "  " + printable(note) + "\n";
  for (const TextTable& table : chapter.tables) {
    text += "\n";
    if (titles_tables) text += "  " + printable(table.title) + "\n";
    text += terminal_table(table);
  }
  for (const std::string& remark : chapter.remarks) text += "  " + printable(remark) + "\n";
  return text + "\n";
}

}  // namespace

std::string to_terminal(const Summary& summary) {
  std::string text;
  for (const Section& section : summary.sections) {
    const bool has_standings = std::ranges::any_of(
        section.rows, [](const Row& row) { return is_on_a_board(*row.record); });
    text += chapter_text(chapter_of(section, Detail::kTerminal), has_standings);
  }
  if (const auto pooled = pooled_chapter(summary, Detail::kTerminal))
    text += chapter_text(*pooled, true);
  TextTable papers = {"", {"paper", "figures", "claims"}};
  for (const Paper& paper : papers_of(summary))
    papers.rows.push_back({paper.title, paper.tally.figures.text(), paper.tally.claims.text()});
  if (papers.rows.size() > 1) text += terminal_table(papers) + "\n";
  for (const std::string& line : tally(summary)) text += printable(line) + "\n";
  return text;
}

}  // namespace shiftbench
