// A summary for programs: JSON and CSV.
#include <fmt/core.h>

#include "shiftbench/analysis/ranking/standings.hpp"
#include "shiftbench/analysis/report/papers.hpp"
#include "shiftbench/core/text.hpp"
#include "shiftbench/results/rates.hpp"

namespace shiftbench {
namespace {

Json optional_to_json(std::optional<double> value) {
  return value ? number_to_json(*value) : Json();
}

Json row_to_json(const Row& row) {
  Json json = to_json(*row.record);
  json.erase("plots");
  json.erase("tables");
  json.erase("by_series");
  json["throughput"] = optional_to_json(row.throughput);
  json["speedup_over_reference"] = optional_to_json(row.over_reference);
  json["speedup_over_cpu"] = optional_to_json(row.over_cpu);
  return json;
}

Json estimate_to_json(const Estimate& estimate) {
  return {{"value", number_to_json(estimate.value)},
          {"low", number_to_json(estimate.low)},
          {"high", number_to_json(estimate.high)}};
}

Json figure_to_json(const std::string& sweep, const PublishedFigure& figure) {
  Json json = {
      {"sweep", sweep},          {"source", figure.source},       {"where", figure.where},
      {"metric", figure.metric}, {"published", figure.published}, {"verdict", figure.verdict}};
  json.update({{"row", figure.row}, {"column", figure.column}});
  if (figure.ours) {
    json.update({{"backend", figure.backend},
                 {"ours", number_to_json(figure.ours->value)},
                 {"standard_error", optional_to_json(figure.ours->standard_error)},
                 {"low", number_to_json(figure.low)},
                 {"high", number_to_json(figure.high)},
                 {"rule", figure.rule}});
  }
  if (figure.rule == "equivalence") json["difference"] = estimate_to_json(figure.difference);
  for (const FigureReading& reading : figure.readings) {
    json["readings"].push_back({{"name", reading.name},
                                {"control", reading.is_control},
                                {"ours", estimate_to_json(reading.ours)},
                                {"verdict", reading.verdict}});
  }
  return json;
}

Json claim_to_json(const std::string& sweep, const JudgedClaim& claim) {
  Json json = {{"sweep", sweep},           {"source", claim.source},
               {"text", claim.text},       {"backend", claim.backend},
               {"verdict", claim.verdict}, {"comparisons", Json::array()}};
  if (!claim.reading.empty()) json["reading"] = claim.reading;
  if (!claim.on_stand_in.empty()) json["on_stand_in"] = claim.on_stand_in;
  for (const ClaimComparison& comparison : claim.comparisons) {
    json["comparisons"].push_back({{"of", comparison.label},
                                   {"ours", estimate_to_json(comparison.ours)},
                                   {"verdict", comparison.verdict}});
  }
  return json;
}

Json papers_to_json(const Summary& summary) {
  Json papers = Json::array();
  for (const Paper& paper : papers_of(summary)) {
    papers.push_back({{"paper", paper.title}});
    papers.back().update(paper.tally.json());
  }
  return papers;
}

/// A spreadsheet would run text that starts like a formula, so that gets a leading apostrophe.
std::string csv_text(std::string text) {
  const std::string_view start = trimmed(text).substr(0, 1);
  if (start.find_first_of("=+-@") == 0 || text.find_first_of("\t\r") == 0) text.insert(0, "'");
  if (text.find_first_of(",;\t\"\n\r") == std::string::npos) return text;
  return '"' + replaced(text, "\"", "\"\"") + '"';
}

std::string csv_number(std::optional<double> value) {
  return value ? fmt::format("{}", *value) : "";
}

/// Columns that come into being when they are first filled.
class CsvTable {
 public:
  void start_row() { rows_.emplace_back(); }

  void set(const std::string& column, std::string cell) {
    const auto [known, is_new] = place_of_.emplace(column, header_.size());
    if (is_new) header_.push_back(csv_text(column));
    rows_.back().resize(header_.size());
    rows_.back()[known->second] = std::move(cell);
  }

  std::string text() {
    std::string all = joined(header_, ",") + "\n";
    for (std::vector<std::string>& row : rows_) {
      row.resize(header_.size());
      all += joined(row, ",") + "\n";
    }
    return all;
  }

 private:
  std::map<std::string, std::size_t> place_of_;
  std::vector<std::string> header_;
  std::vector<std::vector<std::string>> rows_;
};

void add_csv_rate(CsvTable& table, const std::string& quantity, const std::optional<Rate>& rate) {
  if (!rate) return;
  table.set(quantity + "_per_second", csv_number(rate->per_second));
  table.set(quantity + "_share_of_peak", csv_number(rate->share_of_peak));
}

void add_csv_gpu_cells(CsvTable& table, const Row& row, const Timing& timing) {
  table.set("cold_kernel_seconds", csv_number(row.cold_kernel_seconds));
  table.set("shared_gpu", fmt::format("{}", timing.gpu.shared));
  if (!timing.gpu.sm_mhz.empty()) table.set("throttled", fmt::format("{}", timing.gpu.throttled));
  if (timing.gpu.joules > 0) table.set("joules", csv_number(timing.gpu.joules));
  add_csv_rate(table, "flop", flop_rate(timing));
  add_csv_rate(table, "bytes", byte_rate(timing));
}

void add_csv_row(CsvTable& table, const Section& section, const Row& row) {
  const Record& record = *row.record;
  table.start_row();
  table.set("id", csv_text(record.id));
  table.set("sweep", csv_text(section.name));
  table.set("experiment", csv_text(record.experiment));
  table.set("backend", csv_text(record.backend));
  table.set("status", std::string(name_of(record.status)));
  table.set("reason", csv_text(record.reason));
  table.set("machine", csv_text(record.machine));
  table.set("seconds", csv_number(row.seconds));
  table.set("kernel_seconds", csv_number(row.kernel_seconds));
  table.set("samples", record.timing ? std::to_string(record.timing->samples.size()) : "");
  table.set("shared_cores", record.timing ? fmt::format("{}", record.timing->shared_cores) : "");
  table.set("throughput", csv_number(row.throughput));
  table.set("unit", csv_text(record.unit));
  table.set("speedup_over_reference", csv_number(row.over_reference));
  table.set("speedup_over_cpu", csv_number(row.over_cpu));
  table.set("max_error", record.verification ? csv_number(record.verification->max_error) : "");
  if (row.kernel_seconds) add_csv_gpu_cells(table, row, *record.timing);
  for (const auto& [name, value] : record.params.items()) {
    table.set("params." + name,
              value.is_number() ? plain_text(value) : csv_text(plain_text(value)));
  }
  for (const Metric& metric : record.findings.metrics) {
    table.set("metrics." + metric.name, csv_number(metric.value));
    if (metric.standard_error)
      table.set("standard_errors." + metric.name, csv_number(metric.standard_error));
  }
}

}  // namespace

Json to_json(const Summary& summary) {
  const Results& results = *summary.results;
  Json records = Json::array();
  Json crossovers = Json::array();
  Json published = Json::array();
  Json claims = Json::array();
  for (const Section& section : summary.sections) {
    for (const Row& row : section.rows) {
      if (!row.is_shared) records.push_back(row_to_json(row));
    }
    for (const Crossover& crossing : section.crossovers) {
      crossovers.push_back({{"sweep", section.name},
                            {"setting", crossing.setting},
                            {"axis", crossing.axis},
                            {"winner", crossing.winner},
                            {"loser", crossing.loser},
                            {"from", crossing.from},
                            {"to", crossing.to},
                            {"at", crossing.at}});
    }
    for (const PublishedFigure& figure : section.published)
      published.push_back(figure_to_json(section.name, figure));
    for (const JudgedClaim& claim : section.claims)
      claims.push_back(claim_to_json(section.name, claim));
  }
  Json json = {{"cases", results.records.size()},
               {"ok", results.count(Status::kOk)},
               {"failed", results.count(Status::kFailed)},
               {"skipped", results.count(Status::kSkipped)},
               {"warnings", results.warnings},
               {"crossovers", std::move(crossovers)},
               {"published", std::move(published)},
               {"claims", std::move(claims)},
               {"papers", papers_to_json(summary)},
               {"rankings", rankings_to_json(summary)}};
  json["records"] = std::move(records);
  return json;
}

std::string to_csv(const Summary& summary) {
  CsvTable table;
  for (const Section& section : summary.sections) {
    for (const Row& row : section.rows) {
      if (!row.is_shared) add_csv_row(table, section, row);
    }
  }
  return table.text();
}

}  // namespace shiftbench
