// The report: one HTML page that needs no network.
#include <fmt/core.h>

#include <filesystem>

#include "shiftbench/analysis/ranking/standings.hpp"
#include "shiftbench/analysis/report/chapters.hpp"
#include "shiftbench/analysis/report/html.hpp"
#include "shiftbench/analysis/report/papers.hpp"
#include "shiftbench/core/files.hpp"
#include "shiftbench/core/layout.hpp"
#include "shiftbench/results/fields.hpp"

namespace shiftbench {
namespace {

constexpr std::string_view kChartLibrary =
#include "chart.min.js.inc"
    ;
constexpr std::string_view kScript =
#include "report.js.inc"
    ;
constexpr std::string_view kStyle =
#include "report.css.inc"
    ;

std::string drawings_html(const std::vector<Drawing>& drawings) {
  if (drawings.empty()) return "";
  std::string markup = "<div class=\"drawings\">\n";
  for (const Drawing& drawing : drawings) {
    markup += fmt::format("<div>{}{}{}</div>\n", html::element("h3", drawing.title), drawing.svg,
                          html::element("p", drawing.note, "note"));
  }
  return markup + "</div>\n";
}

std::string folded_tables_html(std::vector<TextTable> tables) {
  if (tables.empty()) return "";
  std::string markup;
  for (TextTable& table : tables) {
    const std::string title = std::exchange(table.title, "");
    markup += html::folded(title, html::table(table));
  }
  return html::folded("More tables", markup);
}

/// What stands between a chapter's heading and its end.
std::string chapter_html(const Chapter& chapter) {
  std::string markup;
  for (const std::string& note : chapter.notes) markup += html::element("p", note, "note");
  markup += drawings_html(chapter.drawings);
  markup += html::plots(chapter.plots);
  for (const std::string& remark : chapter.remarks) markup += html::element("p", remark);
  for (const TextTable& table : chapter.tables) markup += html::table(table);
  return markup + folded_tables_html(chapter.folded_tables);
}

std::string header_html(const std::string& title, const std::vector<std::string>& lines) {
  std::string markup = html::element("h1", title);
  for (const std::string& line : lines) markup += html::element("p", line);
  return markup;
}

std::string document_html(const std::string& title, const std::string& body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
{}<style>{}</style></head>
<body>{}<script>{}</script>
<script>{}</script></body></html>
)",
                     html::element("title", "shiftbench: " + title), kStyle, body, kChartLibrary,
                     kScript);
}

}  // namespace

std::string to_html(const Summary& summary) {
  const Fields config(summary.results->manifest["config"], "'config'");
  const std::string title = config.text("name");
  std::vector<std::string> lines = tally(summary);
  lines.insert(lines.begin(), config.text("description"));
  std::vector<Chapter> chapters;
  if (auto pooled = pooled_chapter(summary, Detail::kPage)) chapters.push_back(std::move(*pooled));
  for (const Section& section : summary.sections)
    chapters.push_back(chapter_of(section, Detail::kPage));
  chapters.push_back(machine_chapter(*summary.results));
  const std::vector<Paper> papers = papers_of(summary);
  if (papers.empty()) return page_html(title, lines, chapters);

  // A reader of the papers wants their tables first, and the sweeps only on request.
  std::string body = "<header>" + header_html(title, lines) + "</header>\n" + papers_html(papers);
  body += "<section>" + html::element("h2", "The sweeps behind them");
  for (const Chapter& chapter : chapters)
    body += html::folded(chapter.title, chapter_html(chapter));
  return document_html(title, body + "</section>\n");
}

std::string page_html(const std::string& title, const std::vector<std::string>& lines,
                      const std::vector<Chapter>& chapters) {
  std::string links;
  std::string body;
  for (std::size_t i = 0; i < chapters.size(); ++i) {
    links += fmt::format("<a href=\"#part{}\">{}</a>\n", i, markup_text(chapters[i].title));
    body += fmt::format("<section id=\"part{}\">{}\n{}</section>\n", i,
                        html::element("h2", chapters[i].title), chapter_html(chapters[i]));
  }
  return document_html(title, fmt::format("<header>{}<nav>{}</nav></header>\n{}",
                                          header_html(title, lines), links, body));
}

ReportFiles write_report(const Summary& summary, const std::string& folder) {
  // Google Benchmark's results are a file, and their report lies beside it.
  std::filesystem::path path = folder;
  const std::string stem =
      std::filesystem::is_directory(path) ? path / "report" : path.replace_extension(".report");
  ReportFiles files = {stem + ".html", stem + ".csv"};
  replace_file(files.page, to_html(summary));
  replace_file(files.table, to_csv(summary));
  return files;
}

}  // namespace shiftbench
