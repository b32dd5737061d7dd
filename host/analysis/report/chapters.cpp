#include "shiftbench/analysis/report/chapters.hpp"

#include <fmt/core.h>

#include <set>

#include "shiftbench/analysis/ranking/standings.hpp"
#include "shiftbench/analysis/verdicts/tally.hpp"
#include "shiftbench/core/layout.hpp"
#include "shiftbench/core/statistics.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/results/fields.hpp"
#include "shiftbench/results/rates.hpp"

namespace shiftbench {
namespace {

using Texts = std::vector<std::string>;
using Rows = std::vector<const Row*>;

// More would help no reader, and would stall a browser. The CSV has them all.
constexpr std::size_t kMostTerminalRows = 300;
constexpr std::size_t kMostPageRows = 2000;
constexpr std::size_t kMostFigures = 48;
// A few cases with very many metrics read better as a column each.
constexpr std::size_t kMostMetricColumns = 60;
constexpr std::size_t kMostTurnedRows = 8;

std::string text_of(std::optional<double> value, std::string (*format)(double)) {
  return value ? format(*value) : "";
}
std::string metric_text(double value) {
  // 0/0 has its sign bit set on x86.
  if (std::isnan(value)) return "nan";
  return value == std::floor(value) && std::abs(value) < 1e15 ? fmt::format("{:.0f}", value)
                                                              : fmt::format("{:.6g}", value);
}

std::string error_text(const Record& record) {
  const auto& check = record.verification;
  return check && (check->checked > 0 || !check->passed) ? fmt::format("{:.2g}", check->max_error)
                                                         : "";
}

void add_gpu_notes(Texts& notes, const GpuTiming& gpu) {
  if (gpu.shared) notes.emplace_back("shared GPU");
  if (gpu.throttled) {
    notes.push_back("throttled by " + joined(gpu.throttle_reasons, " and "));
  } else if (gpu.discarded_samples > 0) {
    notes.push_back(counted(gpu.discarded_samples, "throttled sample") + " discarded");
  }
}

std::string rate_text(const std::optional<Rate>& rate, std::string_view unit) {
  if (!rate) return "";
  std::string text = fmt::format("{:.4g} {}", rate->per_second / 1e9, unit);
  if (!rate->share_of_peak) return text;
  return fmt::format("{} ({:.3g}%)", text, 100 * *rate->share_of_peak);
}

std::string note_text(const Row& row) {
  const Record& record = *row.record;
  if (record.status == Status::kSkipped) return "skipped";
  if (record.status == Status::kFailed) return "FAILED: " + record.reason;
  Texts notes;
  if (!record.reason.empty()) notes.push_back(record.reason);
  for (const auto& [kernel, runner] : record.kernels) {
    const bool is_plain =
        runner == record.backend ||
        runner == record.backend + " (" + plain_text(record.params.value("variant", Json())) + ")";
    if (!is_plain) notes.push_back(fmt::format("{} on {}", kernel, runner));
  }
  if (record.timing && record.timing->shared_cores) notes.emplace_back("shared cores");
  if (record.timing) add_gpu_notes(notes, record.timing->gpu);
  return joined(notes, "; ");
}

/// The axes and the back end, then `cells(row)`.
template <class Cells>
TextTable case_table(const Section& section, const Rows& rows, const char* title,
                     const Texts& columns, Cells cells) {
  TextTable table = {title, section.axes};
  table.columns.emplace_back("back end");
  table.columns.insert(table.columns.end(), columns.begin(), columns.end());
  for (const Row* row : rows) {
    Texts& line = table.rows.emplace_back();
    for (const std::string& axis : section.axes)
      line.push_back(value_text(row->record->params.value(axis, Json(""))));
    line.push_back(row->series);
    std::ranges::move(cells(*row), std::back_inserter(line));
  }
  return without_empty_columns(std::move(table));
}

TextTable timing_table(const Section& section, const Rows& rows) {
  const Texts columns = {"time",           "spread",   "kernels only", "throughput",
                         "over reference", "over cpu", "error",        "note"};
  return case_table(section, rows, "Timing", columns, [](const Row& row) -> Texts {
    const Record& record = *row.record;
    const bool has_spread = record.timing && record.timing->samples.size() > 1;
    return {text_of(row.seconds, duration_text),
            has_spread ? fmt::format("{:.1f}%", 100 * relative_spread(record.timing->samples)) : "",
            text_of(row.kernel_seconds, duration_text),
            row.throughput
                ? fmt::format("{} {}/s", trimmed(scaled_text(*row.throughput)), record.unit)
                : "",
            text_of(row.over_reference, ratio_text),
            record.backend == "reference" ? "" : text_of(row.over_cpu, ratio_text),
            error_text(record),
            note_text(row)};
  });
}

/// Has no rows unless a case was timed on a GPU.
TextTable gpu_table(const Section& section, Rows rows) {
  std::erase_if(rows, [](const Row* row) { return !row->kernel_seconds; });
  const Texts columns = {"warm L2",          "cold L2", "arithmetic (of peak)",
                         "memory (of peak)", "clock",   "energy"};
  return case_table(section, rows, "GPU kernels", columns, [](const Row& row) -> Texts {
    const Timing& timing = *row.record->timing;
    const GpuTiming& gpu = timing.gpu;
    return {text_of(row.kernel_seconds, duration_text),
            text_of(row.cold_kernel_seconds, duration_text),
            rate_text(flop_rate(timing), "GFLOP/s"),
            rate_text(byte_rate(timing), "GB/s"),
            gpu.sm_mhz.empty() ? "" : fmt::format("{:.0f} MHz", median(gpu.sm_mhz)),
            gpu.joules > 0 ? fmt::format("{:.3g} J", gpu.joules) : ""};
  });
}

/// With its rows as columns.
TextTable turned(const TextTable& table) {
  TextTable result = {table.title};
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    Texts& line = column == 0 ? result.columns : result.rows.emplace_back();
    line.push_back(table.columns[column]);
    for (const Texts& row : table.rows) line.push_back(row[column]);
  }
  return result;
}

TextTable metric_table(const Section& section, const Rows& rows, bool stands_alone) {
  Texts names;
  for (const Row* row : rows) {
    for (const Metric& metric : row->record->findings.metrics) {
      if (std::ranges::count(names, metric.name) == 0) names.push_back(metric.name);
    }
  }
  Texts columns = names;
  if (stands_alone) columns.insert(columns.end(), {"one run", "error", "note"});
  TextTable table = case_table(section, rows, "Metrics", columns, [&](const Row& row) {
    Texts cells;
    for (const std::string& name : names) {
      const Metric* const metric = row.record->metric(name);
      cells.push_back(metric != nullptr ? metric_text(metric->value) : "");
    }
    if (stands_alone)
      cells.insert(cells.end(),
                   {text_of(row.seconds, duration_text), error_text(*row.record), note_text(row)});
    return cells;
  });
  const bool is_too_wide = names.size() > kMostMetricColumns;
  return is_too_wide && rows.size() <= kMostTurnedRows ? turned(table) : table;
}

TextTable published_table(const Section& section) {
  TextTable table = {"Published figures",
                     {"source", "where", "metric", "back end", "published", "ours",
                      "standard error", "accepted", "difference", "verdict"}};
  for (const PublishedFigure& figure : section.published) {
    const auto& ours = figure.ours;
    table.rows.push_back(
        {figure.source, figure.where, figure.metric, figure.backend, metric_text(figure.published),
         ours ? metric_text(ours->value) : "",
         ours && ours->standard_error ? fmt::format("{:.2g}", *ours->standard_error) : "",
         ours ? fmt::format("{:.4g} to {:.4g}", figure.low, figure.high) : "",
         figure.rule == "equivalence" ? estimate_text(figure.difference) : "", figure.verdict});
  }
  return without_empty_columns(std::move(table));
}

/// Up to `most` rows in their order. Failures come in first; the terminal leaves skipped cases to
/// the tally.
Rows rows_to_show(const Section& section, Detail detail, Texts& remarks) {
  Rows rows;
  for (const Row& row : section.rows) {
    if (detail == Detail::kPage || row.record->status != Status::kSkipped) rows.push_back(&row);
  }
  const std::size_t most = detail == Detail::kPage ? kMostPageRows : kMostTerminalRows;
  if (rows.size() <= most) return rows;
  remarks.push_back(
      fmt::format("Only {} of {} cases are shown; `shiftbench report` writes all to report.csv.",
                  most, rows.size()));
  std::ranges::stable_partition(
      rows, [](const Row* row) { return row->record->status == Status::kFailed; });
  rows.resize(most);
  std::ranges::sort(rows);
  return rows;
}

/// The plots and tables that the experiment stored, once for each point.
void add_findings(Chapter& chapter, const Section& section, const Rows& rows) {
  std::set<std::string> points;
  for (const Row* row : rows) {
    const Findings& findings = row->record->findings;
    const std::string setting = setting_text(row->record->params, section.axes);
    if ((findings.plots.empty() && findings.tables.empty()) || !points.insert(setting).second)
      continue;
    const std::string suffix = ": " + (setting.empty() ? "" : setting + ", ") + row->series;
    for (const Plot& plot : findings.plots) chapter.plots.emplace_back(plot).title += suffix;
    for (const TextTable& table : findings.tables)
      chapter.tables.emplace_back(table).title += suffix;
  }
  if (std::max(chapter.plots.size(), chapter.tables.size()) <= kMostFigures) return;
  chapter.remarks.push_back(
      fmt::format("Only the first {} plots and tables are shown.", kMostFigures));
  chapter.plots.resize(std::min(chapter.plots.size(), kMostFigures));
  chapter.tables.resize(std::min(chapter.tables.size(), kMostFigures));
}

/// Each note of the records once.
void add_stored_notes(Chapter& chapter, const Rows& rows) {
  std::set<std::string> seen;
  for (const Row* row : rows) {
    for (const std::string& note : row->record->findings.notes) {
      if (seen.insert(note).second) chapter.notes.push_back(note);
    }
  }
}

/// Adds the standings of the rows that are on a leaderboard, and returns the other rows.
Rows add_leaderboards(Chapter& chapter, const Section& section, const Rows& rows, Detail detail) {
  Rows ranked;
  Rows others;
  std::ranges::partition_copy(rows, std::back_inserter(ranked), std::back_inserter(others),
                              [](const Row* row) { return is_on_a_board(*row->record); });
  if (ranked.empty()) return others;
  std::vector<Board> boards = boards_of(section);
  if (boards.size() > kMostFigures) {
    chapter.remarks.push_back(fmt::format("Only the first {} sets are ranked.", kMostFigures));
    boards.resize(kMostFigures);
  }
  for (const Board& board : boards) add_standings(chapter, board, detail);
  if (detail == Detail::kTerminal) return others;

  chapter.folded_tables.push_back(metric_table(section, ranked, true));
  for (const Row* row : std::span(ranked).first(std::min(ranked.size(), kMostFigures))) {
    const std::string setting = setting_text(row->record->params, section.axes);
    for (const TextTable& table : row->record->findings.tables)
      chapter.folded_tables.emplace_back(table).title += setting.empty() ? "" : ": " + setting;
  }
  return others;
}

/// What the speed-ups are measured against: "cpu: AVX3, 2 threads".
std::string conditions_text(const Section& section) {
  const Json timing_rule = Fields(*section.sweep, "a sweep").object("timing");
  const bool asks_for_cpu_time = Fields(timing_rule, "'timing'").flag("cpu_time");
  std::set<std::string> conditions;
  for (const Row& row : section.rows) {
    const auto& timing = row.record->timing;
    if (!timing || timing->device.empty() || row.record->backend == "reference") continue;
    const bool is_cpu_time =
        asks_for_cpu_time && timing->kernel_samples.empty() && timing->rounds == 0;
    conditions.insert(fmt::format("{}: {}, {}{}", row.record->backend, timing->device,
                                  counted(timing->threads, "thread"),
                                  is_cpu_time ? ", CPU time" : ""));
  }
  return joined({conditions.begin(), conditions.end()}, "; ");
}

}  // namespace

Chapter chapter_of(const Section& section, Detail detail) {
  const Fields sweep(*section.sweep, "a sweep");
  const bool is_timed = sweep.has("timing");
  const std::string setting = setting_text(sweep.object("params"), keys_of(sweep.object("params")));
  Chapter chapter = {section.name,
                     {sweep.text("description"), setting, is_timed ? conditions_text(section) : ""},
                     section.plots};
  std::erase(chapter.notes, "");

  const Rows rows = rows_to_show(section, detail, chapter.remarks);
  add_stored_notes(chapter, rows);
  const Rows unranked = add_leaderboards(chapter, section, rows, detail);
  if (rows.empty()) {
    chapter.notes.emplace_back("No case has run.");
  } else {
    if (is_timed) {
      chapter.tables.push_back(timing_table(section, rows));
      TextTable on_gpu = gpu_table(section, rows);
      if (!on_gpu.rows.empty()) chapter.tables.push_back(std::move(on_gpu));
    }
    if (!unranked.empty() && (!is_timed || detail == Detail::kPage))
      chapter.tables.push_back(metric_table(section, unranked, !is_timed));
  }
  if (!section.published.empty()) chapter.tables.push_back(published_table(section));
  std::vector<const JudgedClaim*> claims;
  for (const JudgedClaim& claim : section.claims) claims.push_back(&claim);
  if (!claims.empty()) chapter.tables.push_back(claims_table(claims));
  if (detail == Detail::kPage) add_findings(chapter, section, unranked);
  for (const Crossover& crossing :
       std::span(section.crossovers)
           .first(std::min(section.crossovers.size(), kMostTerminalRows))) {
    chapter.remarks.push_back(fmt::format("{}{} overtakes {} between {} {} and {}, at about {:.3g}",
                                          crossing.setting.empty() ? "" : crossing.setting + ": ",
                                          crossing.winner, crossing.loser, crossing.axis,
                                          crossing.from, crossing.to, crossing.at));
  }
  return chapter;
}

Chapter machine_chapter(const Results& results) {
  const Fields manifest(results.manifest, "the manifest");
  TextTable table = {"", {"item", "value"}, {{"created", manifest.text("created")}}};
  for (const char* part : {"machine", "build"}) {
    for (const auto& [key, value] : manifest.object(part).items())
      table.rows.push_back({key, plain_text(value)});
  }
  std::set<std::string> hosts;
  for (const Record& record : results.records) hosts.insert(record.machine);
  if (hosts.size() > 1)
    table.rows.push_back({"all hosts", joined({hosts.begin(), hosts.end()}, ", ")});
  return {.title = "Machine and build", .tables = {table}};
}

std::vector<std::string> tally(const Summary& summary) {
  const Results& results = *summary.results;
  std::map<std::string, std::size_t> skipped;
  std::size_t verified = 0;
  for (const Record& record : results.records) {
    if (record.status == Status::kSkipped) ++skipped[record.reason];
    if (record.verification && record.verification->passed && record.verification->checked > 0)
      ++verified;
  }
  Texts lines = {fmt::format("{}: {} ok, {} failed, {} skipped; {} verified against the reference",
                             counted(results.records.size(), "case"), results.count(Status::kOk),
                             results.count(Status::kFailed), results.count(Status::kSkipped),
                             verified)};
  for (const auto& [reason, count] : skipped)
    lines.push_back(fmt::format("{} skipped: {}", count, reason));

  VerdictTally verdicts;
  for (const Section& section : summary.sections) verdicts.add(section);
  std::ranges::move(verdicts.lines(), std::back_inserter(lines));
  lines.insert(lines.end(), results.warnings.begin(), results.warnings.end());
  return lines;
}

}  // namespace shiftbench
